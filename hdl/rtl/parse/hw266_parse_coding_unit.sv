// coding_unit(): the prediction mode, and the order of what follows from it.
module hw266_parse_coding_unit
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

    input  node_t       node_i,
    input  neighbours_t neighbours_i,
    output unit_t       unit_o,
    output logic        is_coded_o,

    // The structures that others share with it, or that have outputs of their own.
    output logic runs_palette_o,
    input  logic palette_done_i,
    output logic runs_transform_tree_o,
    input  logic transform_tree_done_i,

    output logic        motion_valid_o,
    output logic        mvd_valid_o,
    input  logic        motion_ready_i,  // for both
    output motion_cmd_t motion_o,
    output mvd_t        mvd_o,
    output logic        is_out_of_range_o
);
  typedef enum int {
    CuSkipFlag,
    PredModeFlag,
    PredModeIbcFlag,
    PredModePltFlag,
    PaletteCoding,
    IntraActEnabledFlag,
    IntraModes,
    GeneralMergeFlag,
    MergeData,
    MvdModes,
    CuCodedFlag,
    CuSbtFlag,
    CuSbtQuadFlag,
    CuSbtHorizontalFlag,
    CuSbtPosFlag,
    InterActEnabledFlag,
    GiveMotion,
    TransformTree,
    Steps
  } step_e;

  logic [Steps-1:0] present;
  logic skip_q, intra_q, ibc_q, palette_q, act_q, merge_q, coded_q, sbt_q, sbt_quad_q, sbt_horizontal_q, sbt_pos_q;
  logic may_be_inter, may_be_ibc, is_intra, is_ibc, has_motion, is_merged, may_use_act, ends;
  logic intra_done, merge_done, mvd_done;
  logic [1:0] may_cut;  // the SBT, vertically and horizontally
  log2_size_t size;
  motion_cmd_t merge_cmd, mvd_cmd;
  int next, step;

  assign size = node_i.size;
  assign may_be_inter = slice_i.slice_type != SliceI && node_i.mode_type != ModeTypeIntra && longer(size) != 3'd2;
  assign may_be_ibc = slice_i.ibc && node_i.tree != TreeChroma && longer(size) != 3'd7;
  // Where inter prediction is possible, IBC is a kind of it; elsewhere it is a kind of intra prediction.
  assign is_ibc = ibc_q || (skip_q && !may_be_inter);
  assign is_intra = may_be_inter ? intra_q : !is_ibc;
  assign has_motion = !is_intra;
  assign is_merged = skip_q || merge_q;
  assign is_coded_o = has_motion ? !skip_q && (merge_q || coded_q) : !palette_q;
  assign may_use_act = slice_i.act && node_i.tree == TreeSingle && is_coded_o;
  assign may_cut = {size.height > 3'd2 + 3'(sbt_quad_q), size.width > 3'd2 + 3'(sbt_quad_q)};

  always_comb begin
    present[CuSkipFlag] = may_be_inter || may_be_ibc;
    present[PredModeFlag] = may_be_inter && !skip_q && node_i.mode_type != ModeTypeInter;
    present[PredModeIbcFlag] = may_be_ibc && node_i.mode_type != ModeTypeInter && (may_be_inter ? !intra_q : !skip_q);
    present[PredModePltFlag] = is_intra && slice_i.palette && longer(size) != 3'd7 &&
        log2_area(in_plane(size, node_i.tree == TreeChroma, slice_i.chroma_format_idc)) > 4'd4 &&
        !(node_i.tree == TreeChroma && node_i.mode_type == ModeTypeIntra);
    present[PaletteCoding] = palette_q;
    present[IntraActEnabledFlag] = is_intra && may_use_act;
    present[IntraModes] = is_intra && !palette_q;
    present[GeneralMergeFlag] = has_motion && !skip_q;
    present[MergeData] = is_merged;
    present[MvdModes] = has_motion && !is_merged;
    present[CuCodedFlag] = has_motion && !is_merged;
    present[CuSbtFlag] = has_motion && !is_ibc && is_coded_o && slice_i.sbt && !unit_o.ciip &&
        longer(size) <= slice_i.max_tb_log2_size;
    present[CuSbtQuadFlag] = sbt_q && longer(size) >= 3'd4;
    present[CuSbtHorizontalFlag] = sbt_q && &may_cut;
    present[CuSbtPosFlag] = sbt_q;
    present[InterActEnabledFlag] = has_motion && may_use_act;
    present[GiveMotion] = node_i.tree != TreeChroma;
    present[TransformTree] = 1'b1;
    case (step)
      PaletteCoding: ends = palette_done_i;
      IntraModes: ends = intra_done;
      MergeData: ends = merge_done;
      MvdModes: ends = mvd_done;
      GiveMotion: ends = motion_ready_i;
      TransformTree: ends = transform_tree_done_i;
      default: ends = answer_i.has_flag;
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
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  assign runs_palette_o = step == PaletteCoding;
  assign runs_transform_tree_o = step == TransformTree;

  ask_t own_ask, intra_ask, merge_ask, mvd_ask;
  assign ask_o = own_ask | intra_ask | merge_ask | mvd_ask;

  always_comb begin
    case (next)
      CuSkipFlag: own_ask = flag(ElementCuSkipFlag, CtxCuSkipFlag + count_of(neighbours_i.skip));
      PredModeFlag: own_ask = flag(ElementPredModeFlag, CtxPredModeFlag + 9'(neighbours_i.intra != '0));
      PredModeIbcFlag: own_ask = flag(ElementPredModeIbcFlag, CtxPredModeIbcFlag + count_of(neighbours_i.ibc));
      PredModePltFlag: own_ask = flag(ElementPredModePltFlag, CtxPredModePltFlag);
      IntraActEnabledFlag, InterActEnabledFlag: own_ask = flag(ElementCuActEnabledFlag, CtxCuActEnabledFlag);
      GeneralMergeFlag: own_ask = flag(ElementGeneralMergeFlag, CtxGeneralMergeFlag);
      CuCodedFlag: own_ask = flag(ElementCuCodedFlag, CtxCuCodedFlag);
      CuSbtFlag: own_ask = flag(ElementCuSbtFlag, CtxCuSbtFlag + 9'(log2_area(size) <= 4'd8));
      CuSbtQuadFlag: own_ask = flag(ElementCuSbtQuadFlag, CtxCuSbtQuadFlag);
      CuSbtHorizontalFlag: begin
        own_ask = flag(ElementCuSbtHorizontalFlag, CtxCuSbtHorizontalFlag +
            count_of({size.width != size.height, size.width > size.height}));
      end
      CuSbtPosFlag: own_ask = flag(ElementCuSbtPosFlag, CtxCuSbtPosFlag);
      default: own_ask = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!runs_i) begin
      {skip_q, intra_q, ibc_q, palette_q, act_q, merge_q, coded_q} <= '0;
      {sbt_q, sbt_quad_q, sbt_horizontal_q, sbt_pos_q} <= '0;
    end
    case (step)
      CuSkipFlag: skip_q <= answer_i.flag;
      PredModeFlag: intra_q <= answer_i.flag;
      PredModeIbcFlag: ibc_q <= answer_i.flag;
      PredModePltFlag: palette_q <= answer_i.flag;
      IntraActEnabledFlag, InterActEnabledFlag: act_q <= answer_i.flag;
      GeneralMergeFlag: merge_q <= answer_i.flag;
      CuCodedFlag: coded_q <= answer_i.flag;
      CuSbtFlag: sbt_q <= answer_i.flag;
      CuSbtQuadFlag: sbt_quad_q <= answer_i.flag;
      CuSbtHorizontalFlag: sbt_horizontal_q <= answer_i.flag;
      CuSbtPosFlag: sbt_pos_q <= answer_i.flag;
      default: ;
    endcase
  end

  // The structures below begin a cycle after the mode is known, and take it from here.
  mode_e mode_q;
  intra_t [1:0] intra_modes;
  logic isp, isp_vertical;

  always_ff @(posedge clk_i) mode_q <= is_ibc ? ModeIbc : !is_intra ? ModeInter : palette_q ? ModePalette : ModeIntra;

  assign unit_o = '{
          x: node_i.x,
          y: node_i.y,
          size: size,
          tree: node_i.tree,
          mode: mode_q,
          skip: skip_q,
          ciip: merge_cmd.op == MotionOpCiip,
          subblocks: merge_cmd.op == MotionOpSubblockMerge || mvd_cmd.op == MotionOpAffine,
          act: act_q,
          isp: isp,
          isp_vertical: isp_vertical,
          sbt: sbt_q,
          sbt_quad: sbt_quad_q,
          sbt_horizontal: sbt_horizontal_q || (sbt_q && !may_cut[0]),
          sbt_pos: sbt_pos_q,
          intra: intra_modes
      };

  assign motion_valid_o = step == GiveMotion && motion_ready_i;
  assign mvd_valid_o = motion_valid_o && has_motion && !is_merged;

  always_comb begin
    motion_o = is_merged ? merge_cmd : mvd_cmd;
    if (is_intra) motion_o.op = MotionOpIntra;
    {motion_o.x, motion_o.y, motion_o.log2_height, motion_o.log2_width} = {node_i.x, node_i.y, size};
    {motion_o.sbt, motion_o.sbt_quad, motion_o.sbt_horizontal, motion_o.sbt_pos} =
        {sbt_q, sbt_quad_q, unit_o.sbt_horizontal, sbt_pos_q};
  end

  hw266_parse_intra_modes u_intra_modes (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i        (step == IntraModes),
      .done_o        (intra_done),
      .ask_o         (intra_ask),
      .answer_i,
      .in_unit_i     (runs_i),
      .node_i,
      .neighbours_i,
      .act_i         (act_q),
      .modes_o       (intra_modes),
      .isp_o         (isp),
      .isp_vertical_o(isp_vertical)
  );

  hw266_parse_merge_data u_merge_data (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i              (step == MergeData),
      .done_o              (merge_done),
      .ask_o               (merge_ask),
      .answer_i,
      .in_unit_i           (runs_i),
      .size_i              (size),
      .is_ibc_i            (mode_q == ModeIbc),
      .skip_i              (skip_q),
      .adjacent_subblocks_i(neighbours_i.subblocks),
      .cmd_o               (merge_cmd)
  );

  hw266_parse_mvd_modes u_mvd_modes (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i              (step == MvdModes),
      .done_o              (mvd_done),
      .ask_o               (mvd_ask),
      .answer_i,
      .in_unit_i           (runs_i),
      .size_i              (size),
      .is_ibc_i            (mode_q == ModeIbc),
      .adjacent_subblocks_i(neighbours_i.subblocks),
      .cmd_o               (mvd_cmd),
      .mvd_o,
      .is_out_of_range_o
  );
endmodule
