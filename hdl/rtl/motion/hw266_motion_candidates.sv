// The scan for candidates: the neighbours, the temporal candidates and the history pass by all candidate lists, and
// the unit takes the entry of the list that its mode names.
module hw266_motion_candidates
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
(
    input logic clk_i,

    input slice_t          slice_i,
    input logic [3:0]      collocated_picture_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input cmd_t            cmd_i,
    input neighbour_t      neighbour_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input logic            mergeable_i,
    input area_t           area_i,
    input logic [2:0]      amvr_shift_i,
    input logic [1:0][3:0] target_ref_idx_i,
    input logic [1:0][3:0] target_pictures_i,
    input step_t           step_i,

    output lookup_t          lookup_o,
    output logic [1:0][14:0] displacement_o,
    input  logic             temporal_found_i,
    input  mv_t              temporal_i,

    input logic       clears_history_i,
    input logic       adds_motion_i,
    input logic       adds_block_vector_i,
    input candidate_t added_i,

    output logic            done_o,
    output derived_t        chosen_o,           // with differences, the corners are their predictors
    output logic      [1:0] inherits_o,         // by list; these three stay until the next scan
    output position_e [1:0] positions_o,
    output logic      [1:0] inherited_lists_o
);
  logic is_ibc, is_explicit, is_subblock, is_merge, is_remembered, is_visible, is_explicit_q, sees_history_q;
  candidate_t remembered, seen;

  assign is_ibc = cmd_i.op inside {OpIbc, OpIbcMerge};
  assign is_explicit = cmd_i.op inside {OpAmvp, OpSmvd, OpAffine};
  assign is_subblock = cmd_i.op == OpSubblockMerge;
  assign is_merge = !is_ibc && !is_explicit && !is_subblock;
  assign is_visible = !neighbour_i.ibc && (mergeable_i || is_explicit_q);

  // Only the list of the unit's mode sees the steps, from the second on.
  step_t merge_step_q, subblock_step_q, predictor_step_q, ibc_step_q, next_step;

  assign next_step = step_i == NoStep || done_o ? NoStep : step_i + 1'b1;

  always_ff @(posedge clk_i) begin
    merge_step_q <= is_merge ? next_step : NoStep;
    subblock_step_q <= is_subblock ? next_step : NoStep;
    predictor_step_q <= is_explicit ? next_step : NoStep;
    ibc_step_q <= is_ibc ? next_step : NoStep;
    is_explicit_q <= is_explicit;
    sees_history_q <= step_i >= StepTemporal;
  end

  always_comb begin
    seen = sees_history_q ? remembered : neighbour_i.candidate;
    if (sees_history_q ? !is_remembered : !is_visible) seen.motion.used = '0;
  end

  hw266_motion_history #(
      .Width  ($bits(candidate_t)),
      .KeyBits(ComparedBits)
  ) u_history (
      .clk_i,
      .clear_i       (clears_history_i),
      .add_i         (adds_motion_i),
      .entry_i       (added_i),
      .oldest_first_i(is_explicit_q),
      .index_i       (3'(step_i - StepTemporal)),
      .found_o       (is_remembered),
      .entry_o       (remembered)
  );

  motion_info_t bottom_right, temporal, centre;

  hw266_motion_temporal u_temporal (
      .clk_i,
      .ctb_log2_size_i(slice_i.ctb_log2_size),
      .area_i,
      .step_i,
      .lookup_o,
      .found_i        (temporal_found_i),
      .mv_i           (temporal_i),
      .bottom_right_o (bottom_right),
      .candidate_o    (temporal),
      .centre_o       (centre)
  );

  motion_info_t [1:0] merged;
  logic [1:0][2:0] merge_idx;
  logic has_merged, merge_done;

  assign merge_idx = {cmd_i.gpm_idx1 + 3'(cmd_i.gpm_idx1 >= cmd_i.merge_idx), cmd_i.merge_idx};

  hw266_motion_merge u_merge (
      .clk_i,
      .max_candidates_i(slice_i.max_merge_candidates),
      .active_i        (slice_i.active),
      .index_i         (merge_idx),
      .step_i          (merge_step_q),
      .seen_i          (seen.motion),
      .temporal_i      (temporal),
      .has_first_o     (has_merged),
      .done_o          (merge_done),
      .chosen_o        (merged)
  );

  motion_info_t constructed;
  corners_t [1:0] constructed_corners, predictors;
  position_e subblock_position;
  logic subblock_done, is_sbtmvp, subblock_inherits, has_six_parameters;

  hw266_motion_subblock u_subblock (
      .clk_i,
      .slice_i,
      .collocated_picture_i,
      .size_i         (area_i.size),
      .index_i        (cmd_i.merge_idx),
      .step_i         (subblock_step_q),
      .seen_i         (seen),
      .is_affine_i    (neighbour_i.affine && mergeable_i),
      .bottom_right_i (bottom_right),
      .displacement_o,
      .has_centre_i   (centre.used != '0),
      .done_o         (subblock_done),
      .is_temporal_o  (is_sbtmvp),
      .inherits_o     (subblock_inherits),
      .position_o     (subblock_position),
      .motion_o       (constructed),
      .six_parameter_o(has_six_parameters),
      .corners_o      (constructed_corners)
  );

  logic [1:0] uses, predictor_done;

  assign uses = {cmd_i.inter_pred_idc != 2'd0, cmd_i.inter_pred_idc != 2'd1};

  for (genvar l = 0; l < 2; l++) begin : gen_list
    position_e position;
    logic inherits, inherited_list;

    hw266_motion_predictor #(
        .List(1'(l))
    ) u_predictor (
        .clk_i,
        .affine_i        (cmd_i.op == OpAffine),
        .six_parameter_i (cmd_i.six_parameter),
        .amvr_shift_i,
        .picture_i       (target_pictures_i[l]),
        .mvp_flag_i      (cmd_i.mvp_flag[l]),
        .step_i          (predictor_step_q),
        .seen_i          (seen),
        .is_affine_i     (neighbour_i.affine),
        .has_temporal_i  (temporal.used[l]),
        .temporal_i      (temporal.mv[l]),
        .done_o          (predictor_done[l]),
        .corners_o       (predictors[l]),
        .inherits_o      (inherits),
        .position_o      (position),
        .inherited_list_o(inherited_list)
    );

    assign inherits_o[l] = is_subblock ? subblock_inherits : is_explicit && uses[l] && inherits;
    assign positions_o[l] = is_subblock ? subblock_position : position;
    assign inherited_lists_o[l] = is_subblock ? 1'(l) : inherited_list;
  end

  mv_t block_vector;
  logic ibc_done;

  hw266_motion_block_vectors u_block_vectors (
      .clk_i,
      .clears_history_i,
      .adds_i  (adds_block_vector_i),
      .added_i (added_i.motion.mv[0]),
      .index_i (cmd_i.merge_idx | 3'(cmd_i.mvp_flag[0])),
      .step_i  (ibc_step_q),
      .is_ibc_i(neighbour_i.ibc && area_i.size != {3'd2, 3'd2}),
      .seen_i  (neighbour_i.candidate.motion.mv[0]),
      .done_o  (ibc_done),
      .chosen_o(block_vector)
  );

  // A part of a geometric partition takes one list of its candidate, by the parity of its index if it can.
  function automatic motion_info_t geometric_part(motion_info_t candidate, logic parity);
    motion_info_t part = candidate;
    logic dropped = candidate.used[parity] ? !parity : parity;
    {part.half_sample, part.bcw_idx, part.used[dropped], part.ref_idx[dropped], part.mv[dropped]} = '0;
    return part;
  endfunction

  // Most units merge with a neighbour, and need not wait for the rest of the list.
  assign done_o = merge_done || subblock_done || predictor_done != '0 || ibc_done ||
      (cmd_i.op != OpGpm && merge_step_q == StepB3 && has_merged);

  always_comb begin
    chosen_o = '0;
    chosen_o.kind = KindTranslation;
    chosen_o.second = geometric_part(merged[1], merge_idx[1][0]);
    chosen_o.corners = is_subblock ? constructed_corners : predictors;
    chosen_o.six_parameter = is_subblock ? has_six_parameters : cmd_i.six_parameter;
    if (is_ibc) begin
      chosen_o.motion.used = 2'b01;
      chosen_o.motion.mv[0] = block_vector;
      chosen_o.corners[0][0] = block_vector;
    end else if (is_explicit) begin
      if (cmd_i.op == OpAffine) chosen_o.kind = KindAffine;
      chosen_o.motion.used = uses;
      chosen_o.motion.ref_idx = target_ref_idx_i;
      chosen_o.motion.bcw_idx = cmd_i.bcw_idx;
      chosen_o.motion.half_sample = amvr_shift_i == 3'd3;
    end else if (is_subblock) begin
      chosen_o.kind   = is_sbtmvp ? KindSbtmvp : KindAffine;
      chosen_o.motion = is_sbtmvp ? centre : constructed;
    end else if (cmd_i.op == OpGpm) begin
      chosen_o.kind   = KindGpm;
      chosen_o.motion = geometric_part(merged[0], merge_idx[0][0]);
    end else begin
      chosen_o.motion = merged[0];
    end
  end
endmodule
