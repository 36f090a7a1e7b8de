// A RAM with one write port and one read port: the place to put a technology's macro.
// Read data appear one cycle after the address, and stay until the next read.
// An address is never read in the cycle in which it is written, so the macro may do anything then.
module hw266_ram #(
    parameter  int unsigned Width    = 1,
    parameter  int unsigned Depth    = 2,
    localparam int unsigned AddrBits = $clog2(Depth)
) (
    input logic clk_i,

    input logic                write_i,
    input logic [AddrBits-1:0] write_addr_i,
    input logic [   Width-1:0] write_data_i,

    input  logic                read_i,
    input  logic [AddrBits-1:0] read_addr_i,
    output logic [   Width-1:0] read_data_o
);
  (* no_rw_check *) logic [Width-1:0] words_q[Depth];

  always_ff @(posedge clk_i) begin
    if (write_i) words_q[write_addr_i] <= write_data_i;
    if (read_i) read_data_o <= words_q[read_addr_i];
  end

`ifndef SYNTHESIS
  // The enables are unknown until reset.
  no_collision :
  assert property (@(posedge clk_i) (write_i && read_i && write_addr_i == read_addr_i) !== 1'b1)
  else $error("an address is read while it is written");
`endif
endmodule
