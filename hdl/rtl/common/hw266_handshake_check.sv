// Asserts the rule of every ready/valid channel: a beat that is offered stays as it is until it is taken.
`ifndef SYNTHESIS
module hw266_handshake_check #(
    parameter int unsigned Width = 1
) (
    input logic             clk_i,
    input logic             rst_ni,
    input logic             valid_i,
    input logic             ready_i,
    input logic [Width-1:0] beat_i
);
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  valid_held :
  assert property (@(posedge clk_i) disable iff (!rst_ni) valid_i && !ready_i |=> valid_i)
  else $error("valid fell before ready");

  beat_held :
  assert property (@(posedge clk_i) disable iff (!rst_ni) valid_i && !ready_i |=> $stable(beat_i))
  else $error("the beat changed before ready");
  /* verilator lint_on SYNCASYNCNET */
endmodule
`endif
