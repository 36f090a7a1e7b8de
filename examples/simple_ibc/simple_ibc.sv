// The plainest IBC reference memory that works: one command at a time, one sample a cycle, and the whole virtual
// buffer in RAM. It shares nothing with hw266_ibc but the ports.
module simple_ibc
  import hw266_ibc_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   recon_valid_i,
    output logic   recon_ready_o,
    input  recon_t recon_i,

    output logic  pred_valid_o,
    input  logic  pred_ready_i,
    output pred_t pred_o
);
  localparam int VirtualSamples = 256 * 128;

  // A read looks at every sample's flag before it copies the first.
  typedef enum logic [2:0] {Idle, Clear, Store, Check, Copy, Offer} state_e;

  state_e state_q;
  cmd_t cmd_q;
  int index_q;  // of the sample in hand, in raster order
  logic [`SAMPLE_BITS-1:0] samples_q[3][VirtualSamples];
  logic [VirtualSamples/16-1:0] available_q;

  // The sample in hand, at its luma position in the virtual buffer.
  int sub_x, sub_y, height, width, x, y;
  logic [14:0] address;
  logic [10:0] flag;
  logic is_last, crosses_ctu_row;

  always_comb begin
    sub_x = int'(cmd_q.c_idx != 0 && cmd_q.chroma_format_idc != 3);
    sub_y = int'(cmd_q.c_idx != 0 && cmd_q.chroma_format_idc == 1);
    height = 1 << cmd_q.ctb_log2_size;
    width = VirtualSamples >> cmd_q.ctb_log2_size;
    x = ((int'(cmd_q.x) + (index_q & ((1 << cmd_q.log2_width) - 1))) << sub_x) + int'(cmd_q.bv_x);
    y = ((int'(cmd_q.y) + (index_q >> cmd_q.log2_width)) << sub_y) + int'(cmd_q.bv_y);
    if (cmd_q.op == OpInvalidate) x += width / 2;
    // The last luma sample under a chroma sample can be in the next flag.
    if (state_q == Check && index_q[0]) x += sub_x;
    if (state_q == Check && index_q[5'(cmd_q.log2_width)]) y += sub_y;
    x &= width - 1;
    y &= height - 1;
    address = 15'((y >> sub_y) * width + (x >> sub_x));
    flag = 11'(y / 4 * (width / 4) + x / 4);
    is_last = index_q == (1 << cmd_q.log2_width) * (1 << cmd_q.log2_height) - 1;
    crosses_ctu_row = index_q == 0 && y + (1 << cmd_q.log2_height << sub_y) > height;
  end

  assign cmd_ready_o = state_q == Idle;
  assign recon_ready_o = state_q == Store && index_q[1:0] == 3;
  assign pred_valid_o = state_q == Offer;

  task automatic next_sample(state_e after_last);
    index_q <= is_last ? 0 : index_q + 1;
    if (is_last) state_q <= after_last;
  endtask

  always_ff @(posedge clk_i) begin
    if (!rst_ni) state_q <= Idle;
    else begin
      case (state_q)
        Idle:
        if (cmd_valid_i) begin
          {cmd_q, index_q, pred_o} <= {cmd_i, 32'd0, pred_t'(0)};
          case (cmd_i.op)
            OpReset: available_q <= '0;
            OpInvalidate: state_q <= Clear;
            OpWrite: state_q <= Store;
            default: state_q <= Check;
          endcase
        end
        Clear: begin
          available_q[flag] <= 1'b0;
          next_sample(Idle);
        end
        Store:
        if (recon_valid_i) begin
          samples_q[cmd_q.c_idx][address] <= recon_i.samples[index_q[1:0]][`SAMPLE_BITS-1:0];
          if (cmd_q.c_idx == 0) available_q[flag] <= 1'b1;
          next_sample(Idle);
        end
        Check: begin
          if (!available_q[flag] || crosses_ctu_row) pred_o.illegal <= 1'b1;
          next_sample(Copy);
        end
        Copy: begin
          pred_o.samples[index_q[1:0]] <=
              pred_o.illegal ? 16'd1 << (cmd_q.bit_depth - 1) : 16'(samples_q[cmd_q.c_idx][address]);
          pred_o.last <= is_last;
          index_q <= index_q + 1;
          if (index_q[1:0] == 3) state_q <= Offer;
        end
        default: if (pred_ready_i) state_q <= pred_o.last ? Idle : Copy;
      endcase
    end
  end

  logic unused_reserved;
  assign unused_reserved = ^cmd_q.reserved;
endmodule
