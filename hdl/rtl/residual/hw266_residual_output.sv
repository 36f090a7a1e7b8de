// Puts the groups of each row in raster order, joins rows that are 2 wide, and derives the joint chroma residual.
// A row enters a ring of beats in any order, and can leave once it is whole.
module hw266_residual_output
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
#(
    parameter int unsigned ResidualBits = 18,
    parameter int unsigned Beats = 64  // a power of two, at least 32
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                                 group_valid_i,
    output logic                                 group_ready_o,
    input  logic   [Lanes-1:0][ResidualBits-1:0] group_i,
    input  place_t                               place_i,

    output logic res_valid_o,
    input  logic res_ready_i,
    output res_t res_o
);
  localparam int unsigned AddrBits = $clog2(Beats);
  localparam int unsigned MaxRowBeats = 64 / Lanes;
  localparam int unsigned PortBits = $bits(res_o.samples) / Lanes;

  // The extra bit tells full from empty.
  typedef logic [AddrBits:0] pointer_t;
  typedef logic [Lanes-1:0][ResidualBits-1:0] samples_t;

  typedef struct packed {
    label_t   label;
    logic     last;
    samples_t samples;
  } beat_t;

  pointer_t head_q, tail_q;
  logic [1:0][ResidualBits-1:0] upper_row_q;
  logic [3:0] last_group;
  logic is_narrow, takes, writes, reads, read_valid_q, out_ready;
  beat_t written, read;

  assign last_group = last_group_of(place_i.block.log2_width);
  assign is_narrow = place_i.block.log2_width == 3'd1;
  assign group_ready_o = pointer_t'(tail_q - head_q) <= pointer_t'(Beats - MaxRowBeats);
  assign takes = group_valid_i && group_ready_o;
  assign writes = takes && (!is_narrow || place_i.line[0]);
  assign reads = head_q != tail_q && (!read_valid_q || out_ready);
  assign written = '{
          label: place_i.block.label,
          last: place_i.in_last_line && place_i.group == last_group,
          samples: is_narrow ? {group_i[1:0], upper_row_q} : group_i
      };

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      head_q <= '0;
      tail_q <= '0;
      read_valid_q <= 1'b0;
    end else begin
      if (writes && place_i.ends_line) tail_q <= tail_q + pointer_t'(last_group) + 1'b1;
      if (reads) head_q <= head_q + 1'b1;
      if (!read_valid_q || out_ready) read_valid_q <= reads;
    end
  end

  always_ff @(posedge clk_i) begin
    if (takes) upper_row_q <= group_i[1:0];
  end

  hw266_ram #(
      .Width($bits(beat_t)),
      .Depth(Beats)
  ) u_ring (
      .clk_i,
      .write_i     (writes),
      .write_addr_i(tail_q[AddrBits-1:0] + AddrBits'(place_i.group)),
      .write_data_i(written),
      .read_i      (reads),
      .read_addr_i (head_q[AddrBits-1:0]),
      .read_data_o (read)
  );

  samples_t derived, samples, joint;

  for (genvar lane = 0; lane < Lanes; lane++) begin : gen_lane
    logic signed [ResidualBits-1:0] with_sign, halved;
    assign with_sign = read.label.joint_negative ? -read.samples[lane] : read.samples[lane];
    assign halved = with_sign >>> 1;
    assign derived[lane] = read.label.joint_mode == 2'd0 ? '0 : read.label.joint_mode == 2'd2 ? with_sign : halved;
    assign res_o.samples[lane] = PortBits'($signed(samples[lane]));
    assign res_o.joint[lane] = PortBits'($signed(joint[lane]));
  end

  hw266_fifo #(
      .Width(2 * $bits(samples_t) + 5)
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (read_valid_q),
      .in_ready_o (out_ready),
      .in_i       ({read.label.c_idx, read.label.joint_mode, read.last, derived, read.samples}),
      .out_valid_o(res_valid_o),
      .out_ready_i(res_ready_i),
      .out_o      ({res_o.c_idx, res_o.joint_mode, res_o.last, joint, samples})
  );

  assign res_o.reserved = '0;

  logic unused_place;
  assign unused_place = ^place_i;
endmodule
