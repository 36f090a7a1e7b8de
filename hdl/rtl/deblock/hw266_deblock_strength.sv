// Whether there is an edge between two cells, with its boundary strength, filter lengths and QP. Combinational.
module hw266_deblock_strength
  import hw266_deblock_core_pkg::*;
(
    input cell_data_t     p_i,
    input cell_data_t     q_i,
    input edge_controls_t controls_i,  // of Q

    output segment_t [1:0] segments_o  // by lane
);
  // Within half a luma sample: -7 to 7.
  function automatic logic is_close(logic [17:0] one, logic [17:0] other);
    logic [18:0] difference = {one[17], one} - {other[17], other};
    return difference[18:3] == '0 || (difference[18:3] == '1 && difference[2:0] != '0);
  endfunction

  function automatic logic is_alike(int p_list, int q_list);
    return p_i.vectors.used[p_list] == q_i.vectors.used[q_list] &&
        p_i.vectors.picture[p_list] == q_i.vectors.picture[q_list] &&
        is_close(p_i.vectors.mv_x[p_list], q_i.vectors.mv_x[q_list]) &&
        is_close(p_i.vectors.mv_y[p_list], q_i.vectors.mv_y[q_list]);
  endfunction

  // Each rule reads only some fields of a side.
  /* verilator lint_off UNUSEDSIGNAL */

  // Of a transform edge, before motion is considered.
  function automatic logic [1:0] transform_strength(side_t p, side_t q);
    logic has_intra = p.coding.mode == ModeIntra || q.coding.mode == ModeIntra || p.coding.ciip || q.coding.ciip;
    if (q.extent.tb_offset != '0 || (p.coding.bdpcm && q.coding.bdpcm)) transform_strength = 2'd0;
    else transform_strength = has_intra ? 2'd2 : 2'(p.coding.coded || q.coding.coded);
  endfunction

  function automatic logic [2:0] transform_edge_length(side_t own, side_t other);
    if (own.extent.tb_size == 5'd1 || other.extent.tb_size == 5'd1) transform_edge_length = 3'd1;
    else transform_edge_length = own.extent.tb_size < 5'd8 ? 3'd3 : own.coding.subblocks ? 3'd5 : 3'd7;
  endfunction

  // The filters of an edge between subblocks must not reach those of the nearest transform edge.
  function automatic logic [2:0] subblock_edge_length(extent_t q);
    logic [4:0] after = q.tb_size - 5'(q.tb_offset);
    if (q.tb_offset == 4'd1 || after == 5'd1) subblock_edge_length = 3'd1;
    else subblock_edge_length = q.tb_offset == 4'd2 || after == 5'd2 ? 3'd2 : 3'd3;
  endfunction

  function automatic segment_t of_both_sides(side_t p, side_t q);
    return '{
        strength: transform_strength(p, q),
        max_lengths: '0,
        is_palette: {q.coding.mode == ModePalette, p.coding.mode == ModePalette},
        qp: 8'((9'(p.coding.qp) + 9'(q.coding.qp) + 9'sd1) >>> 1)
    };
  endfunction

  function automatic segment_t luma_segment(side_t p, side_t q);
    segment_t result = of_both_sides(p, q);
    logic between_predictions = q.extent.cb_offset == '0 || (q.coding.subblocks && !q.extent.cb_offset[0]);
    // What counts is the pictures and the vectors, whichever list they are in.
    logic moves_alike = (is_alike(0, 0) && is_alike(1, 1)) || (is_alike(0, 1) && is_alike(1, 0));
    if (result.strength == 2'd0) begin
      result.strength = 2'(between_predictions && (p.coding.mode != q.coding.mode || !moves_alike));
    end
    if (q.extent.tb_offset == '0) result.max_lengths = {transform_edge_length(q, p), transform_edge_length(p, q)};
    else result.max_lengths = {2{subblock_edge_length(q.extent)}};
    // The line buffer above a CTU has four rows.
    if (controls_i.at_ctu_top && result.max_lengths[0][2]) result.max_lengths[0] = 3'd3;
    return result;
  endfunction

  function automatic segment_t chroma_segment(side_t p, side_t q);
    segment_t result = of_both_sides(p, q);
    logic [4:0] least = 5'd2 << controls_i.halved_across;
    logic is_large = p.extent.tb_size >= least && q.extent.tb_size >= least;
    if (!is_large) result.strength[0] = 1'b0;
    result.max_lengths = {is_large ? 3'd3 : 3'd1, is_large && !controls_i.at_ctu_top ? 3'd3 : 3'd1};
    return result;
  endfunction

  /* verilator lint_on UNUSEDSIGNAL */

  always_comb begin
    segments_o = '0;
    if (controls_i.is_open && controls_i.is_chroma) begin
      for (int lane = 0; lane < 2; lane++) begin
        segments_o[lane] = chroma_segment(p_i.lanes[lane], q_i.lanes[lane]);
      end
    end else if (controls_i.is_open) begin
      segments_o[0] = luma_segment(p_i.lanes[0], q_i.lanes[0]);
    end
    if (!controls_i.halved_along) segments_o[1] = segments_o[0];
  end

  logic unused_bits;
  assign unused_bits = ^{controls_i.beta_offset_div2, controls_i.tc_offset_div2, controls_i.bit_depth};
endmodule
