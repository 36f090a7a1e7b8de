// transform_tree() and transform_unit(), and lfnst_idx and mts_idx after them. It hands the unit on VPDU by VPDU, also
// if it has no residual.
module hw266_parse_transform_tree
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  slice_t  slice_i,
    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    input unit_t unit_i,
    input logic  is_coded_i,

    output logic [1:0] may_send_qp_o,
    output logic       runs_qp_o,
    input  logic       has_qp_syntax_i,
    input  logic       qp_done_i,
    input  logic       has_qps_i,

    output logic                  valid_o,
    input  logic                  ready_i,
    output logic            [1:0] vpdu_o,
    output transform_unit_t [3:0] parts_o,
    output logic            [1:0] lfnst_idx_o,
    output logic            [2:0] mts_idx_o,

    input  logic   has_room_i,
    output level_t level_o,
    output logic   has_written_o,     // all levels so far
    output logic   is_out_of_range_o
);
  typedef enum int {
    TuCbCodedFlag,
    TuCrCodedFlag,
    TuYCodedFlag,
    Qp,
    TuJointCbcrResidualFlag,
    // These three are there for each component.
    TransformSkipFlag,
    LastPosition,
    ResidualCoding,
    NextTransformUnit = TransformSkipFlag + 9,
    LfnstIdx,
    MtsIdx,
    HandOn,
    Steps
  } step_e;

  localparam int StepsOfBlock = 3;

  logic [Steps-1:0] present;
  log2_size_t part_q, chroma_q, block_q, kept;
  corner_t [2:0] corners_q;
  corner_t corner, ts_corner;
  logic [2:0] flags_q, skip_flags_q, coded, transform_skip, has_block, uses_ts_coding, codes_position, codes_levels;
  logic [3:0] zero_out_q, zero_out;
  logic [1:0] index_q, last_q, spans_vpdus;
  logic joint_q, has_luma_q, previous_luma_q, has_skipped_q, has_luma, has_chroma, has_luma_flag, is_last;
  logic is_chroma_q, is_ts_q, ends, position_done, levels_done, ts_done, is_last_vpdu;
  int next, step;

  assign is_last = index_q == last_q;
  assign has_luma = is_coded_i && unit_i.tree != TreeChroma;
  assign has_chroma =
      is_coded_i && unit_i.tree != TreeLuma && slice_i.chroma_format_idc != 2'd0 && (is_last || !unit_i.isp);
  assign spans_vpdus = {&unit_i.size.height, &unit_i.size.width};
  assign is_last_vpdu = vpdu_o == spans_vpdus;
  assign has_luma_flag = unit_i.isp ? !is_last || has_luma_q : (unit_i.mode == ModeIntra && !unit_i.act) ||
      longer(unit_i.size) > slice_i.max_tb_log2_size || flags_q[2:1] != '0;
  assign coded = {flags_q[2:1], has_luma && (flags_q[0] || !has_luma_flag)};
  assign has_block = {coded[2] && !(joint_q && coded[1]), coded[1:0]};
  assign transform_skip = has_block & (skip_flags_q | {{2{unit_i.intra[1].bdpcm}}, unit_i.intra[0].bdpcm});
  assign uses_ts_coding = slice_i.ts_residual_coding_disabled ? '0 : transform_skip;
  assign runs_qp_o = step == Qp;
  // A unit of several VPDUs sends its QP in the first, so that the pipeline need not wait for it.
  assign may_send_qp_o = !(runs_i && is_coded_i) ? '0 :
      {unit_i.tree != TreeLuma && (spans_vpdus != '0 || coded[2:1] != '0),
       has_luma && (spans_vpdus != '0 || coded != '0)};

  always_comb begin
    logic is_one_block, may_use_mts;
    present[TuCbCodedFlag] = has_chroma;
    present[TuCrCodedFlag] = has_chroma;
    present[TuYCodedFlag] = has_luma && has_luma_flag;
    present[Qp] = has_qp_syntax_i;
    present[TuJointCbcrResidualFlag] = slice_i.joint_cbcr && (unit_i.mode == ModeIntra ? |coded[2:1] : &coded[2:1]);
    for (int c_idx = 0; c_idx < 3; c_idx++) begin
      present[TransformSkipFlag+c_idx*StepsOfBlock] =
          has_block[c_idx] && !unit_i.intra[c_idx!=0].bdpcm && !unit_i.sbt &&
          longer(c_idx == 0 ? part_q : chroma_q) <= slice_i.max_ts_log2_size && (c_idx != 0 || !unit_i.isp);
      present[LastPosition+c_idx*StepsOfBlock] = has_block[c_idx] && !uses_ts_coding[c_idx];
      present[ResidualCoding+c_idx*StepsOfBlock] = has_block[c_idx];
    end
    present[NextTransformUnit] = is_coded_i && !unit_i.sbt && !is_last;
    is_one_block = longer(unit_i.size) <= slice_i.max_tb_log2_size;
    present[LfnstIdx] = slice_i.lfnst && unit_i.mode == ModeIntra && is_one_block &&
        shorter(has_luma ? part_q : chroma_q) >= (unit_i.intra[0].mip ? 3'd4 : 3'd2) &&
        (unit_i.isp || zero_out_q[0]) && !zero_out_q[1] && !has_skipped_q && transform_skip == '0;
    may_use_mts = unit_i.mode == ModeIntra ? slice_i.explicit_mts_intra && !unit_i.isp && lfnst_idx_o == '0 :
        slice_i.explicit_mts_inter && unit_i.mode == ModeInter && !unit_i.sbt;
    present[MtsIdx] = may_use_mts && longer(unit_i.size) <= 3'd5 && zero_out_q[3:2] == 2'b01 && !transform_skip[0];
    present[HandOn] = 1'b1;
  end

  for (genvar c_idx = 0; c_idx < 3; c_idx++) begin : gen_component
    assign codes_position[c_idx] = step == LastPosition + c_idx * StepsOfBlock;
    assign codes_levels[c_idx]   = step == ResidualCoding + c_idx * StepsOfBlock;
  end

  always_comb begin
    case (step)
      Qp: ends = qp_done_i;
      NextTransformUnit: ends = 1'b1;
      HandOn: ends = has_qps_i && ready_i;
      default: ends =
          codes_position != '0 ? position_done : codes_levels != '0 ? levels_done || ts_done : answer_i.done;
    endcase
  end

  hw266_parse_steps #(
      .Steps(Steps)
  ) u_steps (
      .clk_i,
      .rst_ni,
      .runs_i,
      .present_i(present),
      .next_o   (next),
      .step_o   (step),
      .ends_i   (ends),
      .jumps_i  (step == NextTransformUnit || (step == HandOn && !is_last_vpdu)),
      .target_i (TuCbCodedFlag),
      .done_o
  );

  ask_t own_ask, position_ask, levels_ask, ts_ask;
  assign ask_o = own_ask | position_ask | levels_ask | ts_ask;

  always_comb begin
    case (next)
      TuCbCodedFlag: own_ask = flag(ElementTuCbCodedFlag, CtxTuCbCodedFlag + 9'(unit_i.intra[1].bdpcm));
      TuCrCodedFlag: own_ask =
          flag(ElementTuCrCodedFlag, CtxTuCrCodedFlag + (unit_i.intra[1].bdpcm ? 9'd2 : 9'(coded[1])));
      TuYCodedFlag: begin
        own_ask = flag(ElementTuYCodedFlag, CtxTuYCodedFlag +
            (unit_i.isp ? 9'({1'b1, previous_luma_q}) : 9'(unit_i.intra[0].bdpcm)));
      end
      TuJointCbcrResidualFlag: begin
        own_ask = flag(ElementTuJointCbcrResidualFlag, CtxTuJointCbcrResidualFlag + 9'({coded[1], coded[2]}) - 1'b1);
      end
      TransformSkipFlag: own_ask = flag(ElementTransformSkipFlag, CtxTransformSkipFlag);
      TransformSkipFlag + StepsOfBlock, TransformSkipFlag + 2 * StepsOfBlock: begin
        own_ask = flag(ElementTransformSkipFlag, CtxTransformSkipFlag + 1'b1);
      end
      LfnstIdx: begin
        own_ask = with_contexts(bypass_unary(ElementLfnstIdx, 5'd2), 4'd2,
                                CtxLfnstIdx + 9'(unit_i.tree != TreeSingle), CtxLfnstIdx + 9'd2);
      end
      MtsIdx: own_ask = counting_unary(ElementMtsIdx, 4'd4, 4'd4, CtxMtsIdx);
      default: own_ask = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    zero_out_q <= zero_out_q | zero_out;
    if (runs_i) parts_o[index_q] <= {coded, transform_skip, joint_q, corners_q};
    for (int c_idx = 0; c_idx < 3; c_idx++) begin
      if (step == TransformSkipFlag + c_idx * StepsOfBlock) skip_flags_q[c_idx] <= answer_i.flag;
      if (codes_levels[c_idx]) corners_q[c_idx] <= is_ts_q ? ts_corner : corner;
    end
    case (step)
      TuCbCodedFlag: flags_q[1] <= answer_i.flag;
      TuCrCodedFlag: flags_q[2] <= answer_i.flag;
      TuYCodedFlag: flags_q[0] <= answer_i.flag;
      TuJointCbcrResidualFlag: joint_q <= answer_i.flag;
      NextTransformUnit: begin
        {has_luma_q, previous_luma_q} <= {has_luma_q || coded[0], coded[0]};
        has_skipped_q <= has_skipped_q || transform_skip != '0;
        {index_q, flags_q, skip_flags_q, joint_q} <= {index_q + 1'b1, 7'd0};
      end
      LfnstIdx: lfnst_idx_o <= 2'(answer_i.value);
      MtsIdx: mts_idx_o <= 3'(answer_i.value);
      HandOn: begin
        if (ends) {vpdu_o, index_q, flags_q, skip_flags_q, joint_q} <= {spans_vpdus[0] ? vpdu_o + 1'b1 : 2'b10, 9'd0};
      end
      default: ;
    endcase
    if (!runs_i) begin
      log2_size_t part;
      part = part_size(unit_i, slice_i.max_tb_log2_size);
      part_q <= part;
      chroma_q <= in_plane(unit_i.isp ? unit_i.size : part, 1'b1, slice_i.chroma_format_idc);
      last_q <= last_part(unit_i.size, part);
      index_q <= unit_i.sbt_pos ? last_part(unit_i.size, part) : '0;
      {flags_q, skip_flags_q, joint_q, has_luma_q, previous_luma_q, has_skipped_q, zero_out_q} <= '0;
      {vpdu_o, lfnst_idx_o, mts_idx_o, parts_o} <= '0;
    end
  end

  assign valid_o = step == HandOn && has_qps_i;

  // The block that is read, or is about to be. Either residual coding takes its size in the cycle before it runs.
  logic [1:0] next_c_idx;
  logic is_next_chroma;

  assign next_c_idx =
      next < TransformSkipFlag + StepsOfBlock ? 2'd0 : next < TransformSkipFlag + 2 * StepsOfBlock ? 2'd1 : 2'd2;
  assign is_next_chroma = next_c_idx != 2'd0;
  assign kept = at_most(block_q, slice_i.mts && unit_i.sbt && !is_chroma_q && longer(block_q) <= 3'd5 ? 3'd4 : 3'd5);

  always_ff @(posedge clk_i) begin
    if (next != -1) {block_q, is_chroma_q, is_ts_q} <=
        {is_next_chroma ? chroma_q : part_q, is_next_chroma, uses_ts_coding[next_c_idx]};
  end

  logic [1:0][4:0] last_position, last_position_q;
  logic is_beyond, is_ts_beyond, may_code_ts_q;
  level_t level, ts_level;

  always_ff @(posedge clk_i) begin
    if (position_done) last_position_q <= last_position;
    may_code_ts_q <= codes_levels != '0 && is_ts_q && !ts_done;
  end

  assign level_o = level | ts_level;
  assign is_out_of_range_o = is_beyond || is_ts_beyond;

  hw266_parse_last_position u_last_position (
      .clk_i,
      .rst_ni,
      .runs_i     (codes_position != '0),
      .done_o     (position_done),
      .ask_o      (position_ask),
      .answer_i,
      .size_i     (block_q),
      .kept_i     (kept),
      .is_chroma_i(is_chroma_q),
      .position_o (last_position)
  );

  hw266_parse_residual_coding u_residual_coding (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i           (codes_levels != '0 && !is_ts_q),
      .done_o           (levels_done),
      .ask_o            (levels_ask),
      .answer_i,
      .kept_i           (kept),
      .is_chroma_i      (is_chroma_q),
      .last_i           (last_position_q),
      .corner_o         (corner),
      .zero_out_o       (zero_out),
      .has_room_i,
      .level_o          (level),
      .is_idle_o        (has_written_o),
      .is_out_of_range_o(is_beyond)
  );

  hw266_parse_residual_ts_coding u_residual_ts_coding (
      .clk_i,
      .runs_i           (may_code_ts_q),
      .done_o           (ts_done),
      .ask_o            (ts_ask),
      .answer_i,
      .size_i           (block_q),
      .bdpcm_i          (unit_i.intra[is_chroma_q].bdpcm),
      .corner_o         (ts_corner),
      .has_room_i       (has_room_i && has_written_o),
      .level_o          (ts_level),
      .is_out_of_range_o(is_ts_beyond)
  );
endmodule
