// A ring of lines, each of 32 coefficients, that holds whole blocks. It takes parts of rows and gives parts of
// columns: the coefficient at (x, y) is tap y of line x.
//
// It is in bank (x + y) mod 8, so that the 4 of a part, transposed or not, and 8 taps of a line are all in different
// banks. A block takes its lines, rounded up to 4, and can be read once its last part is in.
module hw266_residual_transposer
  import hw266_residual_pipe_pkg::*;
#(
    parameter int unsigned Lines = 64,  // a power of two, at least 64
    parameter int unsigned QueuedBlocks = 8
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic        part_valid_i,
    output logic        part_ready_o,
    input  part_t       part_i,
    input  logic  [5:0] part_last_line_i,  // of the part's block

    // The oldest block that is complete. Taking it frees its lines.
    output logic         block_valid_o,
    input  logic         block_ready_i,
    output block_t       block_o,
    output logic   [5:0] last_line_o,

    // The taps from 8 * step_i in a line of that block appear in the next cycle, and stay until the next read.
    input  logic            read_i,
    input  logic      [5:0] line_i,
    input  logic      [1:0] step_i,
    output operands_t       taps_o
);
  localparam int unsigned LineBits = $clog2(Lines);

  // These count lines in fours.
  typedef logic [LineBits-3:0] pointer_t;
  typedef logic [LineBits-2:0] count_t;
  typedef logic [LineBits-1:0] line_t;

  pointer_t head_q, tail_q;
  count_t free_q, incoming, outgoing;
  logic fits, queue_ready, writes, commits, releases;

  assign incoming = count_t'(part_last_line_i[5:2]) + 1'b1;
  assign outgoing = count_t'(last_line_o[5:2]) + 1'b1;
  assign fits = count_t'(part_last_line_i[5:2]) < free_q;
  assign part_ready_o = fits && queue_ready;
  assign writes = part_valid_i && part_ready_o;
  assign commits = writes && part_i.last;
  assign releases = block_valid_o && block_ready_i;

  // The handshakes settle late, so they only choose between finished sums.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      head_q <= '0;
      tail_q <= '0;
      free_q <= count_t'(Lines / 4);
    end else begin
      if (releases) head_q <= head_q + pointer_t'(outgoing);
      if (commits) tail_q <= tail_q + pointer_t'(incoming);
      if (commits && releases) free_q <= free_q + count_t'(last_line_o[5:2]) - count_t'(part_last_line_i[5:2]);
      else if (commits) free_q <= free_q - incoming;
      else if (releases) free_q <= free_q + outgoing;
    end
  end

  hw266_fifo #(
      .Width($bits(block_t) + $bits(last_line_o)),
      .Depth(QueuedBlocks)
  ) u_blocks (
      .clk_i,
      .rst_ni,
      .in_valid_i (commits),
      .in_ready_o (queue_ready),
      .in_i       ({part_i.block, part_last_line_i}),
      .out_valid_o(block_valid_o),
      .out_ready_i(block_ready_i),
      .out_o      ({block_o, last_line_o})
  );

  line_t write_line, read_line;
  logic [2:0] first_bank, rotation_q;
  coefficient_t banks[Taps];

  assign write_line = {tail_q, 2'b00} + (part_i.transposed ? line_t'(part_i.y) : line_t'(part_i.x));
  assign read_line = {head_q, 2'b00} + line_t'(line_i);
  assign first_bank = part_i.x[2:0] + part_i.y[2:0];

  always_ff @(posedge clk_i) begin
    if (read_i) rotation_q <= line_i[2:0];
  end

  for (genvar bank = 0; bank < Taps; bank++) begin : gen_bank
    logic [2:0] lane;
    logic [LineBits+1:0] address;
    assign lane = 3'(bank) - first_bank;
    assign address = part_i.transposed ? {write_line, part_i.x[4:3]} :
        {write_line[LineBits-1:2], lane[1:0], part_i.y[4:3]};

    hw266_ram #(
        .Width(CoefficientBits),
        .Depth(4 * Lines)
    ) u_ram (
        .clk_i,
        .write_i     (writes && lane < 3'(Lanes)),
        .write_addr_i(address),
        .write_data_i(part_i.values[lane[1:0]]),
        .read_i,
        .read_addr_i ({read_line, step_i}),
        .read_data_o (banks[bank])
    );
  end

  for (genvar tap = 0; tap < Taps; tap++) begin : gen_tap
    assign taps_o[tap] = banks[3'(rotation_q+3'(tap))];
  end
endmodule
