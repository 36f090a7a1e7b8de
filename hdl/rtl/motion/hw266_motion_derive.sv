// Derives the motion of a coding unit, in phases of fixed lengths:
//
//   Scan     9 to 21 cycles   chooses a candidate
//   Inherit  13               carries a neighbour's affine model on to the corners; always with affine differences
//   Offset   8                MMVD
//   Add      2, affine 4      adds the differences, once they have come
//   Settle   1, affine 6      finds out which refinements apply
//
// The result stays from the cycle after `done_o` until the next start.
module hw266_motion_derive
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input slice_t     slice_i,
    input logic [3:0] collocated_picture_i,
    input logic       clears_history_i,

    input  logic     start_i,   // the command comes in the next cycle, and stays
    input  logic     clear_i,   // a unit has no motion
    input  cmd_t     cmd_i,
    input  area_t    area_i,
    output logic     done_o,
    output derived_t derived_o,
    output inter_t   inter_o,
    input  logic     retire_i,  // the result goes into the history

    input  logic mvd_valid_i,
    output logic mvd_ready_o,
    input  mvd_t mvd_i,

    output logic   [1:0][3:0] target_ref_idx_o,
    input  logic   [1:0][3:0] target_pictures_i,  // 1 cycle later
    input  entry_t [1:0]      references_i,       // of the result, 1 cycle after it

    output logic       reads_neighbour_o,
    output position_e  position_o,
    input  neighbour_t neighbour_i,
    input  logic       mergeable_i,
    input  logic       above_ctu_i,

    output lookup_t          lookup_o,
    output logic [1:0][14:0] displacement_o,
    output logic             scales_offset_o,
    output scaling_t         offset_o,
    input  logic             scaled_found_i,
    input  mv_t              scaled_i,

    output point_t  point_o,
    input  slopes_t slopes_i,
    input  mv_t     field_mv_i,
    input  logic    fallback_mode_i
);
  localparam step_t FirstPoint = step_t'(NeighbourLatency);
  localparam step_t FirstCorner = FirstPoint + step_t'(FieldLatency);

  typedef enum logic [2:0] {
    Idle,
    Scan,
    Inherit,
    Offset,
    Add,
    Settle
  } phase_e;

  phase_e phase_q, next_phase, after_inheriting;
  step_t step_q;
  derived_t unit_q, chosen;
  position_e [1:0] positions;
  logic [1:0] inherits, inherited_lists;
  logic [2:0] amvr_shift_q;
  logic is_ibc, is_affine, scan_done, ends_phase, ends_merge_region;

  assign is_ibc = cmd_i.op inside {OpIbc, OpIbcMerge};
  assign is_affine = unit_q.kind == KindAffine;
  assign after_inheriting = cmd_i.op inside {OpIbc, OpAmvp, OpSmvd, OpAffine} ? Add : Settle;
  assign target_ref_idx_o = cmd_i.op == OpSmvd ? slice_i.ref_idx_sym : cmd_i.ref_idx;

  always_comb begin
    next_phase = Settle;
    unique case (phase_q)
      Idle: {ends_phase, next_phase} = {start_i, Scan};
      Scan: begin
        ends_phase = scan_done;
        if (cmd_i.op == OpAffine || inherits != '0) next_phase = Inherit;
        else next_phase = cmd_i.op == OpMmvd ? Offset : after_inheriting;
      end
      Inherit: {ends_phase, next_phase} = {step_q == FirstCorner + 5'd5, after_inheriting};
      Offset: ends_phase = step_q == step_t'(2 + ScalerLatency);
      Add: ends_phase = mvd_ready_o;
      default: {ends_phase, next_phase} = {!is_affine || step_q == step_t'(FieldLatency + 1), Idle};
    endcase
  end

  assign mvd_ready_o = phase_q == Add && step_q == (is_affine ? 5'd3 : 5'd1);
  assign done_o = phase_q == Settle && ends_phase;
  assign scales_offset_o = phase_q == Offset;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      phase_q <= Idle;
      step_q  <= '0;
    end else if (ends_phase) begin
      phase_q <= next_phase;
      step_q  <= '0;
    end else if (phase_q != Idle && (phase_q != Add || mvd_valid_i)) begin
      step_q <= step_q + 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (is_ibc) amvr_shift_q <= cmd_i.amvr_precision_idx[0] ? 3'd6 : 3'd4;
    else if (!cmd_i.amvr) amvr_shift_q <= 3'd2;
    else if (cmd_i.amvr_precision_idx == 2'd0) amvr_shift_q <= cmd_i.op == OpAffine ? 3'd0 : 3'd3;
    else amvr_shift_q <= cmd_i.amvr_precision_idx[0] ? 3'd4 : 3'd6;
  end

  function automatic logic ends_region(logic [4:0] cells, logic [2:0] log2_side, logic [2:0] log2_level);
    return {(6'(cells) + cells_in(log2_side)) ^ 6'(cells), 2'd0} >> log2_level != '0;
  endfunction

  assign ends_merge_region = ends_region(area_i.x[4:0], area_i.size.width, slice_i.log2_merge_level) &&
      ends_region(area_i.y, area_i.size.height, slice_i.log2_merge_level);

  logic remembers_q;

  always_ff @(posedge clk_i) begin
    remembers_q <= is_ibc ? area_i.size != {3'd2, 3'd2} : unit_q.kind == KindTranslation && ends_merge_region;
  end

  hw266_motion_candidates u_candidates (
      .clk_i,
      .slice_i,
      .collocated_picture_i,
      .cmd_i,
      .neighbour_i,
      .mergeable_i,
      .area_i,
      .amvr_shift_i       (amvr_shift_q),
      .target_ref_idx_i   (target_ref_idx_o),
      .target_pictures_i,
      .step_i             (phase_q == Scan ? step_q : NoStep),
      .lookup_o,
      .displacement_o,
      .temporal_found_i   (scaled_found_i),
      .temporal_i         (scaled_i),
      .clears_history_i,
      .adds_motion_i      (retire_i && remembers_q && !is_ibc),
      .adds_block_vector_i(retire_i && remembers_q && is_ibc),
      .added_i            ({references_i[1].picture, references_i[0].picture, unit_q.motion}),
      .done_o             (scan_done),
      .chosen_o           (chosen),
      .inherits_o         (inherits),
      .positions_o        (positions),
      .inherited_lists_o  (inherited_lists)
  );

  // Inheritance reads the neighbour of each list three times, once for each corner.
  logic [7:0] corner_x, corner_y;
  logic source_list_q, is_right_q, is_bottom_q;

  assign reads_neighbour_o = phase_q inside {Scan, Inherit} && step_q <= step_t'(PosA2);
  assign position_o = phase_q == Inherit ? positions[step_q>5'd2] : position_e'(step_q);
  assign corner_x = area_i.x - neighbour_i.area.x + (is_right_q ? 8'(cells_in(area_i.size.width)) : '0);
  assign corner_y = 8'(area_i.y) - 8'(neighbour_i.area.y) + (is_bottom_q ? 8'(cells_in(area_i.size.height)) : '0);

  always_ff @(posedge clk_i) begin
    source_list_q <= inherited_lists[step_q>FirstPoint+5'd1];
    is_right_q <= step_q inside {FirstPoint, FirstPoint + 5'd3};
    is_bottom_q <= is_right_q;
  end

  assign point_o = '{
          corners: phase_q == Inherit ? neighbour_i.corners[source_list_q] : unit_q.corners[step_q[0]],
          six_parameter: phase_q == Inherit ? neighbour_i.six_parameter && !above_ctu_i : unit_q.six_parameter,
          size: phase_q == Inherit ? neighbour_i.area.size : area_i.size,
          y: {corner_y, 1'b0},
          x: {corner_x, 1'b0}
      };

  mv_t [1:0] offset_mv, sums;

  hw266_motion_mmvd u_mmvd (
      .clk_i,
      .fullpel_only_i (slice_i.mmvd_fullpel_only),
      .distance_idx_i (cmd_i.mmvd_distance_idx),
      .direction_idx_i(cmd_i.mmvd_direction_idx),
      .used_i         (unit_q.motion.used),
      .mv_i           (unit_q.motion.mv),
      .references_i,
      .scaling_o      (offset_o),
      .scaled_i,
      .mv_o           (offset_mv)
  );

  hw266_motion_differences u_differences (
      .clk_i,
      .enable_i    (phase_q == Add && !mvd_ready_o),
      .symmetric_i (cmd_i.op == OpSmvd),
      .amvr_shift_i(amvr_shift_q),
      .mvd_i,
      .predictors_i(unit_q.corners),
      .point_i     (step_q[1:0]),
      .mv_o        (sums)
  );

  slopes_t [1:0] slopes_q;

  always_ff @(posedge clk_i) begin
    unique case (phase_q)
      Idle: if (clear_i) {unit_q.kind, unit_q.motion} <= {KindTranslation, motion_info_t'('0)};
      Scan: unit_q <= chosen;
      Inherit: begin
        if (step_q == FirstPoint && cmd_i.op == OpSubblockMerge) begin
          unit_q.motion <= neighbour_i.candidate.motion;
          unit_q.six_parameter <= neighbour_i.six_parameter;
        end
        for (int i = 0; i < 6; i++) begin
          if (step_q == FirstCorner + step_t'(i) && inherits[i/3]) unit_q.corners[i/3][i%3] <= field_mv_i;
        end
      end
      Offset: if (ends_phase) unit_q.motion.mv <= offset_mv;
      Add: begin
        for (int l = 0; l < 2; l++) begin
          unit_q.motion.mv[l] <= unit_q.motion.used[l] ? sums[l] : '0;
          for (int i = 0; i < 3; i++) if (step_q == step_t'(i + 1)) unit_q.corners[l][i] <= sums[l];
        end
      end
      default: begin
        // 8x4 and 4x8 units have one reference.
        if (4'(area_i.size.width) + 4'(area_i.size.height) == 4'd5 && unit_q.motion.used == 2'b11) begin
          {unit_q.motion.bcw_idx, unit_q.motion.used[1], unit_q.motion.ref_idx[1], unit_q.motion.mv[1]} <= '0;
        end
        for (int l = 0; l < 2; l++) begin
          if (step_q == step_t'(1 + l)) slopes_q[l] <= slopes_i;
          if (step_q == step_t'(FieldLatency + l)) unit_q.fallback_mode[l] <= fallback_mode_i;
        end
      end
    endcase
  end

  hw266_motion_describe u_describe (
      .slice_i,
      .cmd_i,
      .unit_i  (unit_q),
      .slopes_i(slopes_q),
      .references_i,
      .inter_o
  );

  always_comb begin
    derived_o = unit_q;
    derived_o.dmvr = inter_o.dmvr;
  end

`ifndef SYNTHESIS
  hw266_reset_check #(8) u_reset_check (clk_i, rst_ni, {phase_q, step_q});
`endif
endmodule
