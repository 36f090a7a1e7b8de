// Queues blocks and walks each in raster order, giving the RAM access of one beat a cycle, with no gap between blocks.
// The first access of a block comes 3 cycles after the block.
module hw266_ibc_scan
  import hw266_ibc_ram_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic   block_valid_i,
    output logic   block_ready_o,
    input  block_t block_i,

    output logic    access_valid_o,
    input  logic    access_ready_i,
    output access_t access_o,

    output logic idle_o  // every access has been taken
);
  logic queued_valid, queued_ready;
  block_t queued;

  // Holds the three components of a coding unit, so that the commands behind them can go on.
  hw266_fifo #(
      .Width($bits(block_t)),
      .Depth(4)
  ) u_queue (
      .clk_i,
      .rst_ni,
      .in_valid_i (block_valid_i),
      .in_ready_o (block_ready_o),
      .in_i       (block_i),
      .out_valid_o(queued_valid),
      .out_ready_i(queued_ready),
      .out_o      (queued)
  );

  // The block in hand, and the offset of the beat's first sample in it.
  logic busy_q;
  block_t block_q;
  logic [5:0] column_q, row_q;

  logic advance, narrow, row_ends, block_ends;
  logic [6:0] next_column, next_row;

  assign advance = !access_valid_o || access_ready_i;
  // A beat of a block 2 samples wide holds two rows.
  assign narrow = block_q.log2_width == 3'd1;
  assign next_column = 7'(column_q) + 7'd4;
  assign next_row = 7'(row_q) + (narrow ? 7'd2 : 7'd1);
  assign row_ends = narrow || next_column[block_q.log2_width];
  assign block_ends = row_ends && next_row[block_q.log2_height];
  assign queued_ready = !busy_q || (advance && block_ends);
  assign idle_o = !queued_valid && !busy_q && !access_valid_o;

  always_ff @(posedge clk_i) begin
    if (queued_ready) begin
      block_q <= queued;
      {column_q, row_q} <= '0;
    end else if (advance) begin
      column_q <= row_ends ? '0 : next_column[5:0];
      if (row_ends) row_q <= next_row[5:0];
    end
  end

  // A column is a multiple of 4, so the bank of lane 0 changes only from row to row.
  bank_t first_bank;
  offset_t [Banks-1:0] offset;
  assign first_bank = {block_q.x[1] ^ block_q.y[0] ^ row_q[0], block_q.x[0]};

  for (genvar bank = 0; bank < Banks; bank++) begin : gen_bank
    bank_t lane;
    logic [8:0] x;
    logic [6:0] y;
    logic unused_x;

    assign lane = bank_t'(bank) - first_bank;
    assign x = block_q.x + 9'({column_q[5:2], lane[1] && !narrow, lane[0]});
    assign y = block_q.y + 7'({row_q[5:1], narrow ? lane[1] : row_q[0]});
    assign unused_x = ^x[1:0];

    always_comb begin
      case (block_q.log2_plane_width)
        4'd6: offset[bank] = offset_t'({y[6:0], x[5:2]});
        4'd7: offset[bank] = {y[6:0], x[6:2]};
        4'd8: offset[bank] = {y[5:0], x[7:2]};
        default: offset[bank] = {y[4:0], x[8:2]};
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (advance) begin
      access_o.c_idx <= block_q.c_idx;
      access_o.offset <= offset;
      access_o.first_bank <= first_bank;
      access_o.last <= block_ends;
      access_o.illegal <= block_q.illegal;
      access_o.bit_depth <= block_q.bit_depth;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      busy_q <= 1'b0;
      access_valid_o <= 1'b0;
    end else begin
      if (queued_ready) busy_q <= queued_valid;
      if (advance) access_valid_o <= busy_q;
    end
  end
endmodule
