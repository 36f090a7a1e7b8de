// A design that takes every input, and whose output is unknown: for a simulator with four states.
module unknown_ibc (
    input clk_i, rst_ni, cmd_valid_i, recon_valid_i, pred_ready_i,
    input [95:0] cmd_i,
    input [63:0] recon_i,
    output cmd_ready_o, recon_ready_o, pred_valid_o,
    output [71:0] pred_o
);
  assign {cmd_ready_o, recon_ready_o} = 2'b11;
  // The prediction comes after the last input.
  assign pred_valid_o = rst_ni && !cmd_valid_i && !recon_valid_i;
  assign pred_o = {72{1'bx}};

  always @(posedge clk_i) begin
    if (cmd_valid_i) $display("cmd %h", cmd_i);
    if (recon_valid_i) $display("recon %h", recon_i);
  end
endmodule
