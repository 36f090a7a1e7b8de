// The inverse luma mapping of 4 samples, in `LmcsStages` cycles.
module hw266_filter_lmcs
  import hw266_filter_pkg::*;
  import hw266_filter_tables_pkg::LmcsStages;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,

    input logic       loads_i,  // the next of 16 bins
    input lmcs_t      lmcs_i,
    input logic [4:0] bit_depth_i,

    input  logic                        maps_i,
    input  logic [3:0][MaxBitDepth-1:0] samples_i,
    output logic [3:0][MaxBitDepth-1:0] samples_o
);
  localparam int unsigned ScaleBits = 11;

  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic [MaxBitDepth+14:0] product_t;

  logic [15:0][MaxBitDepth-1:0] pivots_q;
  logic [15:0][14:0] scales_q;
  logic [LmcsStages-1:1] maps_q;
  logic [3:0][MaxBitDepth-1:0] unmapped;

  always_ff @(posedge clk_i) begin
    if (loads_i) begin
      pivots_q <= {sample_t'(lmcs_i.pivot), pivots_q[15:1]};
      scales_q <= {15'(lmcs_i.inverse_scale), scales_q[15:1]};
    end
    maps_q <= {maps_q[LmcsStages-2:1], maps_i};
  end

  hw266_delay #(
      .Width ($bits(unmapped)),
      .Stages(LmcsStages - 1)
  ) u_unmapped (
      .clk_i,
      .advance_i(1'b1),
      .in_i     (samples_i),
      .out_o    (unmapped)
  );

  // idxYInv. The bins that are not used have no scale: those below begin at 0, and of those above the first counts.
  function automatic logic [3:0] bin_of(sample_t value);
    bin_of = '0;
    for (int bin = 1; bin < 16; bin++) begin
      if (value >= pivots_q[bin] && (scales_q[bin-1] != '0 || pivots_q[bin] == '0)) bin_of = 4'(bin);
    end
  endfunction

  function automatic sample_t mapped(logic [3:0] bin, product_t product);
    sample_t white = ~(sample_t'('1) << bit_depth_i);
    product_t value = (product_t'(bin) << (bit_depth_i - 5'd4)) +
        ((product + (product_t'(1) << (ScaleBits - 1))) >> ScaleBits);
    return value > product_t'(white) ? white : sample_t'(value);
  endfunction

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic [3:0] bin_q[1:3];
    logic [14:0] scale_q;
    sample_t value_q, into_bin_q, result_q;
    product_t product_q;

    always_ff @(posedge clk_i) begin
      if (maps_i) {bin_q[1], value_q} <= {bin_of(samples_i[lane]), samples_i[lane]};
      if (maps_q[1]) {bin_q[2], scale_q, into_bin_q} <= {bin_q[1], scales_q[bin_q[1]], value_q - pivots_q[bin_q[1]]};
      if (maps_q[2]) {bin_q[3], product_q} <= {bin_q[2], product_t'(scale_q) * product_t'(into_bin_q)};
      result_q <= maps_q[3] ? mapped(bin_q[3], product_q) : unmapped[lane];
    end

    assign samples_o[lane] = result_q;
  end

  logic unused_bits;
  assign unused_bits = ^lmcs_i;
endmodule
