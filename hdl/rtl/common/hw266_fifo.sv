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
  // The extra bit tells full from empty.
  logic [IndexBits:0] head_q, tail_q;

  assign in_ready_o  = (head_q ^ tail_q) != (IndexBits + 1)'(Depth);
  assign out_valid_o = head_q != tail_q;
  assign out_o       = entries_q[head_q[IndexBits-1:0]];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      head_q <= '0;
      tail_q <= '0;
    end else begin
      if (in_valid_i && in_ready_o) tail_q <= tail_q + 1'b1;
      if (out_valid_o && out_ready_i) head_q <= head_q + 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (in_valid_i && in_ready_o) entries_q[tail_q[IndexBits-1:0]] <= in_i;
  end
endmodule
