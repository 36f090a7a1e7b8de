// A small queue in flip-flops. An entry comes out one cycle after it goes in, and one can pass every cycle.
// No output depends combinationally on an input, so the queue cuts the ready path as well as the data path.
module hw266_fifo #(
    parameter int unsigned Width = 1,
    parameter int unsigned Depth = 2   // a power of two, at least 2
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic             in_valid_i,
    output logic             in_ready_o,
    input  logic [Width-1:0] in_i,

    output logic             out_valid_o,
    input  logic             out_ready_i,
    output logic [Width-1:0] out_o
);
  localparam int unsigned IndexBits = $clog2(Depth);

  if (Depth < 2 || Depth != 2 ** IndexBits) begin : gen_bad_depth
    $error("Depth must be a power of two, at least 2");
  end

  logic [Width-1:0] entries_q[Depth];
  logic [IndexBits-1:0] head_q, tail_q;
  logic pushes, pops;

  assign pushes = in_valid_i && in_ready_o;
  assign pops   = out_valid_o && out_ready_i;
  assign out_o  = entries_q[head_q];

  // Ready and valid come straight from flip-flops, because they often enable a whole pipeline.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      head_q <= '0;
      tail_q <= '0;
      in_ready_o <= 1'b1;
      out_valid_o <= 1'b0;
    end else begin
      if (pushes) tail_q <= tail_q + 1'b1;
      if (pops) head_q <= head_q + 1'b1;
      if (pushes != pops) begin
        in_ready_o  <= pops || IndexBits'(tail_q + 1'b1) != head_q;
        out_valid_o <= pushes || IndexBits'(head_q + 1'b1) != tail_q;
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (pushes) entries_q[tail_q] <= in_i;
  end

`ifndef SYNTHESIS
  int unsigned occupancy_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) occupancy_q <= 0;
    else occupancy_q <= occupancy_q + 32'(pushes) - 32'(pops);
  end

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  flags_follow_occupancy :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      in_ready_o == (occupancy_q < Depth) && out_valid_o == (occupancy_q > 0))
  else $error("the queue must be ready unless it is full, and valid unless it is empty");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
