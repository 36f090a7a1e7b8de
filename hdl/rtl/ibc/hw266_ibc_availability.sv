// The availability flags of the IBC reference memory: one for each 4x4 luma samples of the virtual buffer, which is
// twice as wide as the sample RAM. That width is what tells a legal position from its alias. The rules that are
// not H.266 have flags for the RAM alone, and so a reset of 32 cycles.
//
// Commands pass through in order, each with its verdict. One takes a cycle for each row of flags that it touches,
// which is never more than its samples take; a reset takes 64 cycles. The last row comes out 3 cycles after it begins.
module hw266_ibc_availability
  import hw266_ibc_pkg::*;
  import hw266_ibc_ram_pkg::*;
#(
    parameter int unsigned Invalidation = InvalidateHalfAhead
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    output logic checked_valid_o,
    input  logic checked_ready_i,
    output cmd_t checked_o,
    output logic illegal_o
);
  // A row of flags is split into words that alternate between two banks. A reference block touches at most 17 flags
  // of a row, so one word of each bank covers it.
  localparam int unsigned WordFlags = 16;
  localparam bit IsVirtual = Invalidation == InvalidateHalfAhead;
  localparam int unsigned BankWords = IsVirtual ? 64 : 32;

  typedef logic [WordFlags-1:0] word_t;
  typedef logic [$clog2(BankWords)-1:0] addr_t;

  // A rectangle of flags.
  typedef struct packed {
    logic [7:0] column;
    logic [5:0] columns;
    logic [4:0] row;
    logic [5:0] rows_after;
  } span_t;

  logic advance;
  assign advance = !checked_valid_o || checked_ready_i;

  // Stage 1: the luma area that the command touches, modulo the largest virtual buffer.
  logic sub_x, sub_y;
  logic [9:0] left;
  logic [6:0] top, ctb_mask;
  logic [7:0] height;
  logic crosses_ctu_row;
  span_t span;

  always_comb begin
    sub_x = cmd_i.c_idx != 2'd0 && cmd_i.chroma_format_idc != 2'd3;
    sub_y = cmd_i.c_idx != 2'd0 && cmd_i.chroma_format_idc == 2'd1;
    ctb_mask = ~(7'h7f << cmd_i.ctb_log2_size);
    height = 8'd1 << cmd_i.log2_height << sub_y;

    // The vector is zero unless the command is a read.
    left = (cmd_i.x[9:0] << sub_x) + cmd_i.bv_x[9:0];
    top = ((cmd_i.y[6:0] << sub_y) + cmd_i.bv_y[6:0]) & ctb_mask;
    crosses_ctu_row = 8'(top) + height - 8'd1 > 8'(ctb_mask);

    span.column = left[9:2];
    span.columns = 6'(8'd1 << cmd_i.log2_width << sub_x >> 2) + 6'(left[1:0] != 2'd0);
    span.row = top[6:2];
    span.rows_after = height[7:2] - 6'(top[1:0] == 2'd0);

    // A new VPDU takes the physical place of the samples half a virtual width away.
    if (cmd_i.op == OpInvalidate) begin
      if (IsVirtual) span.column ^= 8'(13'd4096 >> cmd_i.ctb_log2_size);
      else if (Invalidation != InvalidateCurrent) {span.columns, span.rows_after} = '0;
    end
    if (cmd_i.op == OpReset) span.rows_after = 6'(BankWords - 1);
    if (cmd_i.op == OpWrite && cmd_i.c_idx != 2'd0) {span.columns, span.rows_after} = '0;
  end

  logic walk_valid_q, walk_crosses_q, walk_last;
  cmd_t  walk_cmd_q;
  span_t walk_q;

  assign walk_last   = walk_q.rows_after == '0;
  assign cmd_ready_o = advance && (!walk_valid_q || walk_last);

  always_ff @(posedge clk_i) begin
    if (cmd_ready_o) begin
      walk_cmd_q <= cmd_i;
      walk_q <= span;
      walk_crosses_q <= crosses_ctu_row;
    end else if (advance) begin
      walk_q.row <= walk_q.row + 1'b1;
      walk_q.rows_after <= walk_q.rows_after - 1'b1;
    end
  end

  // Stage 2: one row of the span, as an address and a mask for each bank.
  logic [2*WordFlags-1:0] row_mask;
  assign row_mask = ~({2 * WordFlags{1'b1}} << walk_q.columns) << walk_q.column[3:0];

  logic row_valid_q, row_last_q, row_crosses_q;
  cmd_t row_cmd_q;

  always_ff @(posedge clk_i) begin
    if (advance) begin
      row_cmd_q <= walk_cmd_q;
      row_last_q <= walk_last;
      row_crosses_q <= walk_crosses_q;
    end
  end

  // Stage 3: test, set or clear. Each bank is a register file that is read and written back in one cycle.
  logic [1:0] missing;

  for (genvar bank = 0; bank < 2; bank++) begin : gen_bank
    logic [2:0] word_in_row;
    addr_t addr, addr_q;
    word_t mask, mask_q, word;
    word_t words_q[BankWords];

    always_comb begin
      // A span that begins in an odd word goes on in the next even one.
      word_in_row = walk_q.column[7:5] + 3'(bank == 0 && walk_q.column[4]);
      case (walk_cmd_q.ctb_log2_size)
        3'd5: addr = addr_t'(IsVirtual ? {walk_q.row[2:0], word_in_row} : 6'({walk_q.row[2:0], word_in_row[1:0]}));
        3'd6: addr = addr_t'(IsVirtual ? {walk_q.row[3:0], word_in_row[1:0]} : 6'({walk_q.row[3:0], word_in_row[0]}));
        default: addr = addr_t'(IsVirtual ? {walk_q.row, word_in_row[0]} : 6'(walk_q.row));
      endcase
      mask = walk_q.column[4] == 1'(bank) ? row_mask[0+:WordFlags] : row_mask[WordFlags+:WordFlags];
      if (walk_cmd_q.op == OpReset) {addr, mask} = {addr_t'(walk_q.rows_after), {WordFlags{1'b1}}};
    end

    assign word = words_q[addr_q];
    assign missing[bank] = (mask_q & ~word) != '0;

    always_ff @(posedge clk_i) begin
      if (advance) {addr_q, mask_q} <= {addr, mask};
      // Doing this again in a stalled cycle changes nothing.
      if (row_valid_q && row_cmd_q.op != OpRead) begin
        words_q[addr_q] <= row_cmd_q.op == OpWrite ? word | mask_q : word & ~mask_q;
      end
    end
  end

  logic missing_above_q, row_illegal;
  assign row_illegal = missing_above_q || missing != '0 || row_crosses_q;

  always_ff @(posedge clk_i) begin
    if (advance) begin
      checked_o <= row_cmd_q;
      illegal_o <= row_cmd_q.op == OpRead && row_illegal;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      walk_valid_q <= 1'b0;
      row_valid_q <= 1'b0;
      missing_above_q <= 1'b0;
      checked_valid_o <= 1'b0;
    end else if (advance) begin
      if (cmd_ready_o) walk_valid_q <= cmd_valid_i;
      row_valid_q <= walk_valid_q;
      missing_above_q <= row_valid_q && !row_last_q && row_illegal;
      checked_valid_o <= row_valid_q && row_last_q;
    end
  end

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |->
      {walk_valid_q, row_valid_q, missing_above_q, checked_valid_o} == '0)
  else $error("a command is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
