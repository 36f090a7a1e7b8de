// The diamond filter of one sample in 5 register stages, and its two cross-component corrections in the first 4.
module hw266_alf_lane
  import hw266_alf_core_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic       clk_i,
    input logic [5:1] moves_i,  // a sample enters each stage

    input logic [MaxBitDepth-1:0] own_i,
    input logic [MaxBitDepth-1:0] neighbours_i[12][2],  // of each tap: the one below or to the right, and its opposite

    // What the stages need, as the sample enters them.
    input logic [11:0][MaxBitDepth:0] bounds_i,        // 2
    input cross_taps_t                cross_i,         // 2
    input logic [11:0][7:0]           coefficients_i,  // 3
    input logic [MaxBitDepth-1:0]     cross_white_i,   // 4
    input logic                       is_weakened_i,   // 5

    output logic [1:0][MaxBitDepth-1:0] corrections_o,  // signed, after stage 4
    output logic signed [MaxBitDepth+6:0] filtered_o    // before the clip, after stage 5
);
  // The tap and the side of each neighbour that CC-ALF reads.
  localparam int CrossTap[7] = '{6, 11, 11, 7, 6, 5, 2};
  localparam int CrossSide[7] = '{1, 1, 0, 0, 0, 0, 0};

  typedef logic signed [MaxBitDepth+1:0] difference_t;
  typedef logic signed [MaxBitDepth+9:0] product_t;
  typedef logic signed [MaxBitDepth+13:0] sum_t;

  function automatic difference_t limited(difference_t difference, logic [MaxBitDepth:0] bound);
    difference_t most = difference_t'(bound);
    // A bound is a power of two, so the high bits tell whether a difference reaches it.
    logic reaches = |((difference < 0 ? ~difference : difference) & -most);
    return !reaches ? difference : difference < 0 ? -most : most;
  endfunction

  function automatic product_t weighted(difference_t difference, cross_weight_t weight);
    difference_t with_sign = weight.is_negative ? -difference : difference;
    return weight.mapped_abs == '0 ? product_t'(0) : (product_t'(with_sign) <<< weight.mapped_abs) >>> 1;
  endfunction

  function automatic logic [MaxBitDepth-1:0] correction(product_t sum);
    product_t rounded = (sum + product_t'(64)) >>> 7;
    product_t most = product_t'(cross_white_i) >>> 1;
    logic is_beyond = |((rounded < 0 ? ~rounded : rounded) & ~most);
    return MaxBitDepth'(!is_beyond ? rounded : rounded < 0 ? ~most : most);
  endfunction

  logic [MaxBitDepth-1:0] own_q[1:4];
  difference_t differences_q[12][2], pairs_q[12];
  product_t products_q[12], cross_terms_q[2][7], cross_sums_q[2];
  sum_t sums_q[3], total;

  assign total = sums_q[0] + sums_q[1] + sums_q[2];

  always_ff @(posedge clk_i) begin
    if (moves_i[1]) begin
      own_q[1] <= own_i;
      for (int tap = 0; tap < 12; tap++) begin
        for (int side = 0; side < 2; side++) begin
          differences_q[tap][side] <= difference_t'(neighbours_i[tap][side]) - difference_t'(own_i);
        end
      end
    end
    if (moves_i[2]) begin
      own_q[2] <= own_q[1];
      for (int tap = 0; tap < 12; tap++) begin
        pairs_q[tap] <= limited(differences_q[tap][0], bounds_i[tap]) + limited(differences_q[tap][1], bounds_i[tap]);
      end
      for (int plane = 0; plane < 2; plane++) begin
        for (int tap = 0; tap < 7; tap++) begin
          cross_terms_q[plane][tap] <= weighted(differences_q[CrossTap[tap]][CrossSide[tap]], cross_i[plane][tap]);
        end
      end
    end
    if (moves_i[3]) begin
      own_q[3] <= own_q[2];
      for (int tap = 0; tap < 12; tap++) begin
        products_q[tap] <= product_t'($signed(coefficients_i[tap])) * product_t'(pairs_q[tap]);
      end
      for (int plane = 0; plane < 2; plane++) begin
        cross_sums_q[plane] <= ((cross_terms_q[plane][0] + cross_terms_q[plane][1]) +
            (cross_terms_q[plane][2] + cross_terms_q[plane][3])) +
            ((cross_terms_q[plane][4] + cross_terms_q[plane][5]) + cross_terms_q[plane][6]);
      end
    end
    if (moves_i[4]) begin
      own_q[4] <= own_q[3];
      for (int group = 0; group < 3; group++) begin
        sums_q[group] <= (sum_t'(products_q[4*group]) + sum_t'(products_q[4*group+1])) +
            (sum_t'(products_q[4*group+2]) + sum_t'(products_q[4*group+3]));
      end
      for (int plane = 0; plane < 2; plane++) corrections_o[plane] <= correction(cross_sums_q[plane]);
    end
    // Next to the virtual boundary the diamond has collapsed into one row, and is weakened to match.
    if (moves_i[5]) begin
      filtered_o <= (MaxBitDepth + 7)'(
          ((is_weakened_i ? total >>> 9 : total >>> 6) + sum_t'({own_q[4], 1'b1})) >>> 1);
    end
  end
endmodule
