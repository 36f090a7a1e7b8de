// The shipped fetch with a fault, which the width of the references picks: 32 has none, 40 the first, and so on.
module faulty_fetch
  import hw266_fetch_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   slice_valid_i,
    output logic   slice_ready_o,
    input  slice_t slice_i,

    input  logic       reference_valid_i,
    output logic       reference_ready_o,
    input  reference_t reference_i,

    input  logic     vectors_valid_i,
    output logic     vectors_ready_o,
    input  vectors_t vectors_i,

    output logic     window0_valid_o,
    input  logic     window0_ready_i,
    output window0_t window0_o,

    output logic     window1_valid_o,
    input  logic     window1_ready_i,
    output window1_t window1_o,

    output logic        axi_arvalid_o,
    input  logic        axi_arready_i,
    output logic [ 7:0] axi_arid_o,
    output logic [31:0] axi_araddr_o,
    output logic [ 7:0] axi_arlen_o,
    output logic [ 2:0] axi_arsize_o,
    output logic [ 1:0] axi_arburst_o,

    input  logic         axi_rvalid_i,
    output logic         axi_rready_o,
    input  logic [  7:0] axi_rid_i,
    input  logic [127:0] axi_rdata_i,
    input  logic [  1:0] axi_rresp_i,
    input  logic         axi_rlast_i
);
  typedef enum logic [12:0] {
    None,
    ValidFalls,
    AddressChanges,
    ReservedBurst,
    WideBeat,
    LongFixed,
    OddWrap,
    UnalignedWrap,
    CrossesPage,
    LowAddress,
    KeepsCache,
    IgnoresIds,
    WrongSample,
    LegalWrap
  } fault_e;

  fault_e fault_q;
  logic [7:0] cycles_q, reads_q, pictures_q;
  logic asks, is_hidden;
  logic [31:0] address;
  slice_t slice;
  reference_t reference;
  window0_t row;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      fault_q <= None;
      {cycles_q, reads_q, pictures_q} <= '0;
    end else begin
      if (reference_valid_i && reference_ready_o) fault_q <= fault_e'(reference_i.width[15:3] - 13'd4);
      cycles_q <= cycles_q + 1'b1;
      reads_q <= reads_q + 8'(axi_arvalid_o && axi_arready_i);
      pictures_q <= pictures_q + 8'(slice_valid_i && slice_ready_o);
    end
  end

  always_comb begin
    slice = slice_i;
    if (fault_q == KeepsCache) slice.begins_picture = 1'b0;
    // A picture has one reference, so any number will do. The same one makes old lines hit.
    reference = reference_i;
    reference.picture = '0;
    window0_o = row;
    if (fault_q == WrongSample && pictures_q > 1) window0_o = ~row;
  end

  assign is_hidden = fault_q == ValidFalls && cycles_q[0];
  assign axi_arvalid_o = asks && !is_hidden;
  assign axi_arid_o = fault_q == AddressChanges ? cycles_q : fault_q == IgnoresIds ? reads_q : '0;
  assign axi_araddr_o = address + (fault_q == LowAddress ? -32'h10000 : fault_q == UnalignedWrap ? 32'd8 : 32'd0);
  assign axi_arlen_o = fault_q == LongFixed ? 8'd16 : fault_q == OddWrap ? 8'd2 : fault_q == CrossesPage ? '1 : 8'd3;
  assign axi_arsize_o = fault_q == WideBeat ? 3'd5 : 3'd4;

  always_comb begin
    unique case (fault_q)
      LongFixed: axi_arburst_o = 2'd0;
      OddWrap, UnalignedWrap, LegalWrap: axi_arburst_o = 2'd2;
      ReservedBurst: axi_arburst_o = 2'd3;
      default: axi_arburst_o = 2'd1;
    endcase
  end

  hw266_fetch u_inner (
      .slice_i(slice),
      .reference_i(reference),
      .window0_o(row),
      .axi_arvalid_o(asks),
      .axi_arready_i(axi_arready_i && !is_hidden),
      .axi_araddr_o(address),
      .axi_arid_o(),
      .axi_arlen_o(),
      .axi_arsize_o(),
      .axi_arburst_o(),
      .*
  );
endmodule
