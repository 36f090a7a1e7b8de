// A long queue in a RAM. An entry comes out two cycles after it goes in, and one can pass every cycle.
// It holds Depth entries, and one more in the RAM's output. No output depends combinationally on an input.
module hw266_ram_fifo #(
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

  logic [IndexBits:0] head_q, tail_q;
  logic pushes, reads;

  assign in_ready_o = (head_q ^ tail_q) != (IndexBits + 1)'(Depth);
  assign pushes = in_valid_i && in_ready_o;
  assign reads = head_q != tail_q && (!out_valid_o || out_ready_i);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      head_q <= '0;
      tail_q <= '0;
      out_valid_o <= 1'b0;
    end else begin
      if (pushes) tail_q <= tail_q + 1'b1;
      if (reads) head_q <= head_q + 1'b1;
      out_valid_o <= reads || (out_valid_o && !out_ready_i);
    end
  end

  hw266_ram #(
      .Width(Width),
      .Depth(Depth)
  ) u_entries (
      .clk_i,
      .write_i     (pushes),
      .write_addr_i(IndexBits'(tail_q)),
      .write_data_i(in_i),
      .read_i      (reads),
      .read_addr_i (IndexBits'(head_q)),
      .read_data_o (out_o)
  );
endmodule
