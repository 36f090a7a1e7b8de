// Chooses the filter of a segment from its first and last line, which come first and back to back.
// The decision is there when the first has passed `DecisionStages` register stages, and stays until the next.
module hw266_deblock_decide
  import hw266_deblock_core_pkg::*;
  import hw266_deblock_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic advance_i,

    input logic                             decides_i,  // the line is one of the two
    input logic                             opens_i,    // it is the first
    input logic [1:0][7:0][MaxBitDepth-1:0] line_i,     // by side, and by distance from the edge
    input segment_t                         segment_i,
    input edge_controls_t                   controls_i,
    input logic [MaxBitDepth-1:0]           luma_level_i,
    input hw266_deblock_pkg::ladf_t         ladf_i,

    output decision_t             decision_o,
    output logic [MaxBitDepth-1:0] tc_o
);
  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic [MaxBitDepth+3:0] measure_t;
  typedef logic signed [8:0] qp_t;

  function automatic measure_t distance(measure_t one, measure_t other);
    logic [MaxBitDepth+4:0] difference = {1'b0, one} - {1'b0, other};
    return measure_t'(difference[MaxBitDepth+4] ? -difference : difference);
  endfunction

  function automatic measure_t at(int side, int index);
    return measure_t'(line_i[side][index]);
  endfunction

  function automatic measure_t curvature(int side, int first);
    return distance(at(side, first) + at(side, first + 2), at(side, first + 1) << 1);
  endfunction

  function automatic qp_t ladf_offset();
    logic [7:0] offset = ladf_i.qp_offsets[0];
    for (int interval = 0; interval < 4; interval++) begin
      if (16'(luma_level_i) > ladf_i.bounds[interval]) offset = ladf_i.qp_offsets[interval+1];
    end
    return controls_i.is_chroma ? '0 : qp_t'($signed(offset));
  endfunction

  // The tables are 0 for every index below their first entry, so only the top needs a clip.
  function automatic qp_t table_index(qp_t index, qp_t last);
    return index > last ? last : index;
  endfunction

  logic [4:1] decides_q;
  logic [5:1] opens_q;
  logic [1:0][2:0] lengths_q[1:5];
  logic [5:1] is_chroma_q, is_filtered_q;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      decides_q <= {decides_q[3:1], decides_i};
      opens_q <= {opens_q[4:1], opens_i};
      is_chroma_q <= {is_chroma_q[4:1], controls_i.is_chroma};
      is_filtered_q <= {is_filtered_q[4:1], segment_i.strength != 2'd0};
      lengths_q[1] <= segment_i.max_lengths;
      for (int stage = 2; stage <= 5; stage++) lengths_q[stage] <= lengths_q[stage-1];
    end
  end

  // The thresholds.
  qp_t qp_q, beta_offset_q, tc_offset_q, beta_index_q, tc_index_q;
  logic [3:0] extra_bits_q[1:2];
  measure_t beta_q[3:5], tc_q[3:5];

  always_ff @(posedge clk_i) begin
    if (advance_i && decides_i) begin
      qp_q <= qp_t'(segment_i.qp) + ladf_offset();
      beta_offset_q <= qp_t'(controls_i.beta_offset_div2) <<< 1;
      tc_offset_q <= (qp_t'(controls_i.tc_offset_div2) + qp_t'(segment_i.strength[1])) <<< 1;
      extra_bits_q[1] <= 4'(controls_i.bit_depth - 5'd8);
    end
    if (advance_i && decides_q[1]) begin
      beta_index_q <= table_index(qp_q + beta_offset_q, 9'sd63);
      tc_index_q <= table_index(qp_q + tc_offset_q, 9'sd65);
      extra_bits_q[2] <= extra_bits_q[1];
    end
    if (advance_i && decides_q[2]) begin
      beta_q[3] <= measure_t'(beta_prime(beta_index_q)) << extra_bits_q[2];
      tc_q[3] <= ((measure_t'(tc_prime(tc_index_q)) << extra_bits_q[2]) + measure_t'(2)) >> 2;
    end
    if (advance_i) begin
      for (int stage = 4; stage <= 5; stage++) {beta_q[stage], tc_q[stage]} <= {beta_q[stage-1], tc_q[stage-1]};
    end
  end

  // How far each side of a line is from flat: near the edge, and as far as a long filter goes.
  measure_t near_curvature_q[1:5][2], far_curvature_q[2], near_slope_q[2], far_slope_q[2], far_bend_q[2];
  measure_t long_curvature_q[2], long_slope_q[2], step_q[1:3], slope_q[2:3];
  measure_t curvatures_q, long_curvatures_q, long_slopes_q;
  logic [5:4] is_smooth_q, suits_long_q;

  always_ff @(posedge clk_i) begin
    if (advance_i && decides_i) begin
      for (int side = 0; side < 2; side++) begin
        near_curvature_q[1][side] <= curvature(side, 0);
        far_curvature_q[side] <= curvature(side, 3);
        near_slope_q[side] <= distance(at(side, 3), at(side, 0));
        far_slope_q[side] <= distance(at(side, 3), segment_i.max_lengths[side][1] ? at(side, 7) : at(side, 5));
        far_bend_q[side] <=
            segment_i.max_lengths[side][1] ? distance(at(side, 4) + at(side, 7), at(side, 5) + at(side, 6)) : '0;
      end
      step_q[1] <= distance(at(0, 0), at(1, 0));
    end
    if (advance_i && decides_q[1]) begin
      for (int side = 0; side < 2; side++) begin
        long_curvature_q[side] <= !lengths_q[1][side][2] ? near_curvature_q[1][side] :
            (near_curvature_q[1][side] + far_curvature_q[side] + 1'b1) >> 1;
        long_slope_q[side] <= !lengths_q[1][side][2] ? near_slope_q[side] :
            (near_slope_q[side] + far_bend_q[side] + far_slope_q[side] + 1'b1) >> 1;
      end
      slope_q[2] <= near_slope_q[0] + near_slope_q[1];
      step_q[2]  <= step_q[1];
    end
    if (advance_i && decides_q[2]) begin
      curvatures_q <= (near_curvature_q[2][0] + near_curvature_q[2][1]) << 1;
      long_curvatures_q <= (long_curvature_q[0] + long_curvature_q[1]) << 1;
      long_slopes_q <= long_slope_q[0] + long_slope_q[1];
      {slope_q[3], step_q[3]} <= {slope_q[2], step_q[2]};
    end
    if (advance_i && decides_q[3]) begin
      if (step_q[3] < ((tc_q[3] << 2) + tc_q[3] + 1'b1) >> 1) begin
        is_smooth_q[4]  <= curvatures_q < beta_q[3] >> 2 && slope_q[3] < beta_q[3] >> 3;
        suits_long_q[4] <= long_curvatures_q < beta_q[3] >> 4 && long_slopes_q < ((beta_q[3] << 1) + beta_q[3]) >> 5;
      end else begin
        {is_smooth_q[4], suits_long_q[4]} <= '0;
      end
    end
    if (advance_i && decides_q[4]) {is_smooth_q[5], suits_long_q[5]} <= {is_smooth_q[4], suits_long_q[4]};
    if (advance_i) begin
      for (int stage = 2; stage <= 5; stage++) begin
        for (int side = 0; side < 2; side++) near_curvature_q[stage][side] <= near_curvature_q[stage-1][side];
      end
    end
  end

  // Stage 5 has the first line, and stage 4 the last.
  function automatic decision_t choice();
    logic [1:0][2:0] lengths = lengths_q[5];
    measure_t activity[2];
    choice = '{filter: FilterWeak, lengths: '0};
    for (int side = 0; side < 2; side++) activity[side] = near_curvature_q[5][side] + near_curvature_q[4][side];
    if (is_chroma_q[5]) begin
      if (lengths[1] != 3'd1 && &is_smooth_q) choice = '{filter: FilterChromaStrong, lengths: lengths};
      else choice = '{filter: FilterChromaWeak, lengths: {2{3'd1}}};
    end else if ((lengths[0][2] || lengths[1][2]) && &suits_long_q) begin
      choice = '{filter: FilterLong, lengths: lengths};
    end else if (activity[0] + activity[1] < beta_q[5]) begin
      // Lengths of 1 and 2 come on both sides together.
      for (int side = 0; side < 2; side++) begin
        choice.lengths[side] = lengths[1] != 3'd1 && activity[side] < (beta_q[5] + (beta_q[5] >> 1)) >> 3 ? 3'd2 : 3'd1;
      end
      if (lengths[1] > 3'd2 && &is_smooth_q) choice = '{filter: FilterStrong, lengths: {2{3'd3}}};
    end
    // Of the two segments of a halved cell, one can have no strength.
    if (!is_filtered_q[5]) choice.lengths = '0;
  endfunction

  always_ff @(posedge clk_i) begin
    if (advance_i && opens_q[DecisionStages-1]) begin
      decision_o <= choice();
      tc_o <= sample_t'(tc_q[5]);
    end
  end

  logic unused_bits;
  assign unused_bits = ^{
    segment_i.is_palette, controls_i.is_open, controls_i.at_ctu_top, controls_i.halved_across, controls_i.halved_along
  };
endmodule
