// Planar, DC and angular prediction and their PDPC, as operands of the filter.
module hw266_intra_regular
  import hw266_intra_tables_pkg::*;
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,

    // These hold still from 3 cycles before the first step.
    input block_t                    block_i,
    input logic [Bits-1:0]           corner_i,
    input logic [1:0][3:0][Bits+3:0] quarters_i,

    input step_t                     step_i,
    input logic [3:0][3:0][Bits-1:0] main_i,
    input logic [3:0][Bits-1:0]      side_i,

    output sum_t                    sum_o,
    output weights_t                weights_o,
    output logic [3:0][3:0][Bits:0] taps_o,

    output logic                 side_is_gradient_o,
    output logic [3:0][Bits:0]   side_o,
    output logic [3:0][2:0]      side_decay_o,
    output logic [3:0][Bits-1:0] top_o,
    output logic [2:0]           top_decay_o
);
  localparam int unsigned DcBits = Bits + 7;

  // Only the longer side counts, so that the divisor is a power of two.
  logic [1:0] counts;
  logic [1:0][DcBits-1:0] edge_sums_q;
  logic [DcBits-1:0] total_q;
  logic [2:0] log2_count_q;
  logic [Bits-1:0] dc_q;

  assign counts = {block_i.log2_height >= block_i.log2_width, block_i.log2_width >= block_i.log2_height};

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 2; i++) begin
      edge_sums_q[i] <= !counts[i] ? '0 : DcBits'(quarters_i[i][0]) + DcBits'(quarters_i[i][1]) +
          DcBits'(quarters_i[i][2]) + DcBits'(quarters_i[i][3]);
    end
    log2_count_q <= (counts[0] ? block_i.log2_width : block_i.log2_height) + 3'(&counts);
    total_q <= edge_sums_q[0] + edge_sums_q[1] + (DcBits'(1) << log2_count_q >> 1);
    dc_q <= Bits'(total_q >> log2_count_q);
  end

  logic angular;
  assign angular = block_i.kind == KindAngular;

  // Planar adds two interpolations, each of which has weights that sum to 64.
  always_comb begin
    sum_o = '0;
    sum_o.valid = step_i.op == StepPredict;
    sum_o.rounds = 1'b1;
    sum_o.shift = block_i.kind == KindPlanar ? 5'd7 : 5'd6;
    sum_o.last = step_i.last;
  end

  assign side_is_gradient_o = angular && block_i.angle == '0;
  assign top_o = main_i[0];
  assign top_decay_o = block_i.pdpc && !angular ? pdpc_decay(step_i.y, block_i.pdpc_scale) : NoPull;

  // How far a sample is from the near end of its side, in 64ths of the side.
  function automatic logic [7:0] progress(logic [5:0] offset, logic [2:0] log2_side);
    return (8'(offset) + 8'd1) << (3'd6 - log2_side);
  endfunction

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic [5:0] x;
    logic [4:0] fraction;
    logic [7:0] across, down;
    logic [3:0][Bits-1:0] taps;

    assign x = {step_i.x[5:2], 2'(lane)};
    assign fraction = step_i.fractions[lane];
    assign across = progress(x, block_i.log2_width);
    assign down = progress(step_i.y, block_i.log2_height);

    always_comb begin
      if (angular) begin
        taps = main_i[lane];
        case (block_i.filter)
          FilterCubic: weights_o[lane] = cubic_filter(fraction);
          FilterGaussian: weights_o[lane] = gaussian_filter(fraction);
          default: weights_o[lane] = {8'd0, 8'({fraction, 1'b0}), 8'd64 - 8'({fraction, 1'b0}), 8'd0};
        endcase
      end else begin
        taps = {main_i[1][0], side_i[0], side_i[1], block_i.kind == KindDc ? dc_q : main_i[0][lane]};
        weights_o[lane] = block_i.kind == KindDc ? 32'd64 : {across, 8'd64 - across, down, 8'd64 - down};
      end
      for (int tap = 0; tap < 4; tap++) taps_o[lane][tap] = {1'b0, taps[tap]};
    end

    assign side_o[lane] = {1'b0, side_i[angular ? lane : 0]} - (side_is_gradient_o ? {1'b0, corner_i} : '0);
    assign side_decay_o[lane] =
        block_i.pdpc ? pdpc_decay(block_i.horizontal ? step_i.y : x, block_i.pdpc_scale) : NoPull;
  end

  logic unused_bits;
  assign unused_bits = ^{block_i, step_i.x[1:0]};
endmodule
