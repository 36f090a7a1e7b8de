// A fetch that makes the one read which its plus arguments describe, and prints the answer: for Icarus.
module one_read (
    input clk_i, rst_ni, cmd_valid_i, slice_valid_i, reference_valid_i, vectors_valid_i,
    input window0_ready_i, window1_ready_i, axi_arready_i, axi_rvalid_i, axi_rlast_i,
    input [191:0] cmd_i, reference_i,
    input [159:0] slice_i,
    input [95:0] vectors_i,
    input [7:0] axi_rid_i,
    input [127:0] axi_rdata_i,
    input [1:0] axi_rresp_i,
    output cmd_ready_o, slice_ready_o, reference_ready_o, vectors_ready_o,
    output window0_valid_o, window1_valid_o, axi_rready_o,
    output [383:0] window0_o, window1_o,
    output reg axi_arvalid_o = 0,
    output reg [7:0] axi_arid_o = 7,
    output reg [7:0] axi_arlen_o,
    output reg [31:0] axi_araddr_o,
    output reg [2:0] axi_arsize_o,
    output reg [1:0] axi_arburst_o
);
  reg has_asked = 0;

  assign {cmd_ready_o, slice_ready_o, reference_ready_o, vectors_ready_o, window0_valid_o, window1_valid_o} = 0;
  assign axi_rready_o = 1;

  initial begin
    if (!$value$plusargs("address=%d", axi_araddr_o)) axi_araddr_o = 'x;
    if (!$value$plusargs("len=%d", axi_arlen_o)) axi_arlen_o = 3;
    if (!$value$plusargs("size=%d", axi_arsize_o)) axi_arsize_o = 4;
    if (!$value$plusargs("burst=%d", axi_arburst_o)) axi_arburst_o = 1;
  end

  always @(posedge clk_i) begin
    if (axi_arready_i) axi_arvalid_o <= 0;
    if (cmd_valid_i && !has_asked) {has_asked, axi_arvalid_o} <= 2'b11;
    if (axi_rvalid_i) $display("id %0d last %0d data %h", axi_rid_i, axi_rlast_i, axi_rdata_i);
    if (axi_rvalid_i && axi_rlast_i) $finish;
  end
endmodule
