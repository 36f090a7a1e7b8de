// The data of the reference cache. Once the lines of a group have come, it reads a row a cycle and aligns it.
// A row leaves 3 cycles after it is read.
module hw266_fetch_rows
  import hw266_fetch_core_pkg::*;
  import hw266_windows_pkg::WindowLanes;
#(
    parameter  int unsigned MaxBitDepth = 10,
    parameter  int unsigned Lines       = 16,
    localparam int unsigned LineBits    = $clog2(Lines / Banks)
) (
    input logic clk_i,
    input logic rst_ni,

    input logic                  write_i,
    input logic   [LineBits+1:0] write_line_i,  // the bank lowest
    input logic   [         1:0] write_row_i,
    input logic   [       127:0] write_data_i,
    input count_t                fills_i,

    input  logic                             group_valid_i,
    output logic                             group_ready_o,
    input  group_t                           group_i,
    input  logic   [Banks-1:0]               group_banks_i,
    input  logic   [Banks-1:0][LineBits-1:0] group_lines_i,
    input  count_t                           group_misses_i,
    output count_t                           groups_done_o,
    output logic                             ends_unit_o,

    output logic                                    out_valid_o,
    input  logic                                    out_ready_i,  // while it is low, nothing moves
    output logic                                    out_lane_o,
    output logic [WindowLanes-1:0][MaxBitDepth-1:0] out_o
);
  localparam int unsigned Columns = 32;

  typedef logic [MaxBitDepth-1:0] sample_t;

  group_t group_q, read_q, widened_q, rotated_q;
  logic [Banks-1:0] banks_q;
  logic [Banks-1:0][LineBits-1:0] lines_q;
  count_t misses_q;
  logic has_group_q, reads, ends_group;
  logic [2:0] valid_q, loads;
  logic [127:0] words[Banks];

  assign reads = has_group_q && $signed(fills_i - misses_q) >= 16'sd0 && out_ready_i;
  assign ends_group = reads && group_q.rows == 6'd1;
  assign ends_unit_o = ends_group && group_q.ends_unit;
  assign group_ready_o = !has_group_q || ends_group;
  assign loads = out_ready_i ? {valid_q[1:0], reads} : '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      has_group_q <= 1'b0;
      groups_done_o <= '0;
      valid_q <= '0;
    end else begin
      if (group_ready_o) has_group_q <= group_valid_i;
      if (ends_group) groups_done_o <= groups_done_o + 1'b1;
      if (out_ready_i) valid_q <= loads;
    end
  end

  always_ff @(posedge clk_i) begin
    if (group_ready_o) begin
      group_q  <= group_i;
      banks_q  <= group_banks_i;
      lines_q  <= group_lines_i;
      misses_q <= group_misses_i;
    end else if (reads) begin
      group_q.rows <= group_q.rows - 1'b1;
      if (!group_q.repeats) group_q.first_row <= group_q.first_row + 1'b1;
    end
    if (loads[0]) read_q <= group_q;
    if (loads[1]) widened_q <= read_q;
    if (loads[2]) rotated_q <= widened_q;
  end

  for (genvar bank = 0; bank < Banks; bank++) begin : gen_bank
    hw266_ram #(
        .Width(128),
        .Depth(4 * Lines / Banks)
    ) u_data (
        .clk_i,
        .write_i     (write_i && write_line_i[1:0] == 2'(bank)),
        .write_addr_i({write_line_i[2+:LineBits], write_row_i}),
        .write_data_i,
        .read_i      (reads && banks_q[bank]),
        .read_addr_i ({lines_q[bank], group_q.first_row}),
        .read_data_o (words[bank])
    );
  end

  // The samples by the low bits of their column, and then by lane.
  sample_t columns_q[Columns], first_q[2], last_q[2];
  logic [WindowLanes-1:0][MaxBitDepth-1:0] lanes_q, kept_q;

  for (genvar eighth = 0; eighth < Columns / 8; eighth++) begin : gen_columns
    // The banks hold 64 columns of bytes, of which the run has at most 32.
    logic is_upper;
    assign is_upper = read_q.run.first[5] ^ (3'(eighth) < 3'(read_q.run.first[4:3]));

    always_ff @(posedge clk_i) begin
      if (loads[1]) begin
        logic [63:0] bytes;
        bytes = is_upper ? words[eighth/2+2][eighth%2*64+:64] : words[eighth/2][eighth%2*64+:64];
        for (int at = 0; at < 8; at++) begin
          columns_q[8*eighth+at] <= read_q.has_bytes ? sample_t'(bytes[8*at+:8]) : words[eighth][16*at+:MaxBitDepth];
        end
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (loads[2]) begin
      logic [Columns*MaxBitDepth-1:0] row;
      for (int column = 0; column < Columns; column++) row[column*MaxBitDepth+:MaxBitDepth] = columns_q[column];
      for (int level = 4; level >= 0; level--) begin
        if (widened_q.run.rotation[level]) begin
          row = row >> (MaxBitDepth << level) | row << $bits(row) - (MaxBitDepth << level);
        end
      end
      lanes_q <= $bits(lanes_q)'(row);
      for (int parity = 0; parity < 2; parity++) begin
        first_q[parity] <= columns_q[5'(widened_q.run.first)|5'(widened_q.chroma && parity == 1)];
        last_q[parity]  <= columns_q[widened_q.run.last|5'(widened_q.chroma && parity == 1)];
      end
    end
    if (valid_q[2] && out_ready_i) kept_q <= out_o;
  end

  always_comb begin
    for (int lane = 0; lane < WindowLanes; lane++) begin
      if (6'(lane) < 6'(rotated_q.run.kept_lanes)) out_o[lane] = kept_q[lane];
      else if (6'(lane) < 6'(rotated_q.run.first_lane)) out_o[lane] = first_q[lane%2];
      else if (6'(lane) < 6'(rotated_q.run.end_lane)) out_o[lane] = lanes_q[lane];
      else out_o[lane] = last_q[lane%2];
    end
  end

  assign out_valid_o = valid_q[2] && !rotated_q.is_partial;
  assign out_lane_o  = rotated_q.lane;

  logic unused_bits;
  assign unused_bits = ^rotated_q;

`ifndef SYNTHESIS
  hw266_reset_check #($bits(count_t) + 4) u_reset_check (clk_i, rst_ni, {has_group_q, groups_done_o, valid_q});
`endif
endmodule
