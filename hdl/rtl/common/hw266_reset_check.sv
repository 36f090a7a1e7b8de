// Asserts that registers are 0 when reset ends, also those whose fault would show only much later.
`ifndef SYNTHESIS
module hw266_reset_check #(
    parameter int unsigned Width = 1
) (
    input logic             clk_i,
    input logic             rst_ni,
    input logic [Width-1:0] registers_i
);
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> registers_i == '0)
  else $error("a register is not 0 after reset");
  /* verilator lint_on SYNCASYNCNET */
endmodule
`endif
