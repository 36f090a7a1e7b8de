// The luma mapping of a picture: it maps inter samples forward, and gives the scale of the current VPDU's chroma.
module hw266_recon_lmcs
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic       clk_i,
    input logic       rst_ni,
    input logic [4:0] bit_depth_i,

    input  logic  bin_valid_i,
    input  lmcs_t bin_i,
    output logic  loaded_o,  // this bin is the last

    input  samples_t samples_i,
    output samples_t mapped_o,   // in the same cycle

    input  logic        mean_valid_i,
    input  logic [15:0] mean_i,
    output logic [15:0] chroma_scale_o  // from the next cycle on
);
  localparam int unsigned Bins = 16;
  localparam int unsigned ProductBits = 16 + MaxBitDepth - 4;

  typedef logic [MaxBitDepth-1:0] sample_t;

  logic [3:0] next_bin_q;
  sample_t pivot_q[Bins];
  logic [15:0] scale_q[Bins], chroma_scale_q[Bins];

  assign loaded_o = bin_valid_i && &next_bin_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) next_bin_q <= '0;
    else if (bin_valid_i) next_bin_q <= next_bin_q + 1'b1;
  end

  always_ff @(posedge clk_i) begin
    if (bin_valid_i) begin
      pivot_q[next_bin_q] <= sample_t'(bin_i.pivot);
      scale_q[next_bin_q] <= bin_i.scale;
      chroma_scale_q[next_bin_q] <= bin_i.chroma_scale;
    end
  end

  logic [4:0] log2_bin_size;
  assign log2_bin_size = bit_depth_i - 5'd4;

  // A mapped sample is at most the next pivot, which is within the range of samples, so nothing is clipped.
  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic [3:0] bin;
    logic [MaxBitDepth-5:0] offset;
    logic [ProductBits-1:0] product;

    assign bin = 4'(samples_i[lane] >> log2_bin_size);
    assign offset = (MaxBitDepth - 4)'(samples_i[lane] & ~(16'hffff << log2_bin_size));
    assign product = ProductBits'(scale_q[bin]) * ProductBits'(offset) + ProductBits'(1 << (LmcsScaleBits - 1));
    assign mapped_o[lane] = 16'(pivot_q[bin]) + 16'(product >> LmcsScaleBits);
  end

  // A mean beyond the last used bin finds the last bin, whose scale is 1 unless it is used.
  logic [3:0] mean_bin;

  always_comb begin
    mean_bin = '1;
    for (int bin = Bins - 2; bin >= 0; bin--) if (mean_i < 16'(pivot_q[bin+1])) mean_bin = 4'(bin);
  end

  always_ff @(posedge clk_i) begin
    if (mean_valid_i) chroma_scale_o <= chroma_scale_q[mean_bin];
  end

  logic unused_bits;
  assign unused_bits = ^bin_i.pivot;
endmodule
