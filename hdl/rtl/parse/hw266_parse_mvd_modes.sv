// The syntax of an inter or IBC unit that sends vector differences.
module hw266_parse_mvd_modes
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

    input logic       in_unit_i,             // all is forgotten while it is low
    input log2_size_t size_i,
    input logic       is_ibc_i,
    input logic [1:0] adjacent_subblocks_i,

    output motion_cmd_t cmd_o,             // its `op`, and the fields of these modes
    output mvd_t        mvd_o,
    output logic        is_out_of_range_o
);
  typedef enum int {
    InterPredIdc,
    InterAffineFlag,
    CuAffineTypeFlag,
    SymMvdFlag,
    RefIdxL0,
    MvdCodingL0,
    MvpL0Flag = MvdCodingL0 + 3,
    RefIdxL1,
    MvdCodingL1,
    MvpL1Flag = MvdCodingL1 + 3,
    AmvrFlag,
    AmvrPrecisionIdx,
    BcwIdx,
    Steps
  } step_e;

  localparam int StepsOfList = RefIdxL1 - RefIdxL0;
  localparam logic [1:0] PredL1 = 2'd1, PredBi = 2'd2;

  logic [Steps-1:0] present;
  logic [1:0] pred_idc_q, mvp_flags_q, precision_q, uses;
  logic [1:0][3:0] ref_idx_q;
  logic [2:0] bcw_idx_q;
  logic [5:0] codes_mvd;
  logic [1:0][17:0] difference;
  logic affine_q, six_parameter_q, symmetric_q, amvr_q, has_difference_q, is_bi, may_be_bi, mvd_done;
  ask_t mvd_ask;
  int next, step;

  assign is_bi = pred_idc_q == PredBi;
  assign uses = {pred_idc_q != '0, pred_idc_q != PredL1};
  assign may_be_bi = log2_area(size_i) > 4'd5;

  always_comb begin
    logic [1:0] sends, is_weighted;
    sends = {uses[1] && !symmetric_q && !(is_bi && slice_i.mvd_l1_zero), uses[0]};
    present[InterPredIdc] = !is_ibc_i && slice_i.slice_type == SliceB;
    present[InterAffineFlag] = !is_ibc_i && slice_i.affine && shorter(size_i) >= 3'd4;
    present[CuAffineTypeFlag] = affine_q && slice_i.six_parameter_affine;
    present[SymMvdFlag] = is_bi && !affine_q && slice_i.smvd;
    for (int x = 0; x < 2; x++) begin
      present[RefIdxL0+x*StepsOfList] = !is_ibc_i && uses[x] && !symmetric_q && slice_i.active[x] > 4'd1;
      present[MvdCodingL0+x*StepsOfList+:3] = sends[x] ? {six_parameter_q, affine_q, 1'b1} : '0;
      present[MvpL0Flag+x*StepsOfList] = uses[x] && !(is_ibc_i && slice_i.ibc_candidates == 3'd1);
      is_weighted[x] = slice_i.weighted[x][symmetric_q?slice_i.ref_idx_sym[x] : ref_idx_q[x]];
    end
    present[AmvrFlag] = !is_ibc_i && has_difference_q && (affine_q ? slice_i.affine_amvr : slice_i.amvr);
    present[AmvrPrecisionIdx] = is_ibc_i ? slice_i.amvr && has_difference_q : amvr_q;
    present[BcwIdx] = slice_i.bcw && is_bi && log2_area(size_i) >= 4'd8 && is_weighted == '0;
  end

  for (genvar point = 0; point < 6; point++) begin : gen_point
    assign codes_mvd[point] = step == MvdCodingL0 + point / 3 * StepsOfList + point % 3;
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
      .ends_i   (codes_mvd != '0 ? mvd_done : answer_i.done),
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  hw266_parse_mvd_coding u_mvd_coding (
      .clk_i,
      .rst_ni,
      .runs_i      (codes_mvd != '0),
      .done_o      (mvd_done),
      .ask_o       (mvd_ask),
      .answer_i,
      .difference_o(difference),
      .is_out_of_range_o
  );

  always_comb begin
    case (next)
      InterPredIdc: begin
        ask_o = with_contexts(binarised(ElementInterPredIdc, CodeInterPredIdc, 5'd2, '0), 4'd2,
                              CtxInterPredIdc + 9'd7 - ((9'(log2_area(size_i)) + 1'b1) >> 1), CtxInterPredIdc + 9'd5);
        if (!may_be_bi) ask_o = unary(ElementInterPredIdc, 3'd1, CtxInterPredIdc + 9'd5);
      end
      InterAffineFlag: ask_o = flag(ElementInterAffineFlag, CtxInterAffineFlag + count_of(adjacent_subblocks_i));
      CuAffineTypeFlag: ask_o = flag(ElementCuAffineTypeFlag, CtxCuAffineTypeFlag);
      SymMvdFlag: ask_o = flag(ElementSymMvdFlag, CtxSymMvdFlag);
      RefIdxL0: ask_o = counting_unary(ElementRefIdxL0, slice_i.active[0] - 1'b1, 4'd2, CtxRefIdxL0);
      MvpL0Flag: ask_o = flag(ElementMvpL0Flag, CtxMvpL0Flag);
      RefIdxL1: ask_o = counting_unary(ElementRefIdxL1, slice_i.active[1] - 1'b1, 4'd2, CtxRefIdxL0);
      MvpL1Flag: ask_o = flag(ElementMvpL1Flag, CtxMvpL0Flag);
      AmvrFlag: ask_o = flag(ElementAmvrFlag, CtxAmvrFlag + 9'(affine_q));
      AmvrPrecisionIdx: begin
        ask_o = counting_unary(ElementAmvrPrecisionIdx, is_ibc_i || affine_q ? 4'd1 : 4'd2, 4'd2,
                               CtxAmvrPrecisionIdx + 9'({affine_q, is_ibc_i}));
      end
      BcwIdx: ask_o = unary(ElementBcwIdx, slice_i.no_backward_prediction ? 3'd4 : 3'd2, CtxBcwIdx);
      default: ask_o = mvd_ask;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!in_unit_i) begin
      {pred_idc_q, mvp_flags_q, precision_q, ref_idx_q, bcw_idx_q} <= '0;
      {affine_q, six_parameter_q, symmetric_q, amvr_q, has_difference_q, mvd_o} <= '0;
    end
    if (mvd_done) begin
      if (difference != '0) has_difference_q <= 1'b1;
      for (int point = 0; point < 6; point++) if (codes_mvd[point]) {mvd_o.y[point], mvd_o.x[point]} <= difference;
    end
    case (step)
      InterPredIdc: pred_idc_q <= 2'(answer_i.value);
      InterAffineFlag: affine_q <= answer_i.flag;
      CuAffineTypeFlag: six_parameter_q <= answer_i.flag;
      SymMvdFlag: symmetric_q <= answer_i.flag;
      RefIdxL0: ref_idx_q[0] <= 4'(answer_i.value);
      MvpL0Flag: mvp_flags_q[0] <= answer_i.flag;
      RefIdxL1: ref_idx_q[1] <= 4'(answer_i.value);
      MvpL1Flag: mvp_flags_q[1] <= answer_i.flag;
      AmvrFlag: amvr_q <= answer_i.flag;
      AmvrPrecisionIdx: precision_q <= 2'(answer_i.value);
      BcwIdx: bcw_idx_q <= 3'(answer_i.value);
      default: ;
    endcase
  end

  always_comb begin
    cmd_o = '0;
    cmd_o.op = is_ibc_i ? MotionOpIbc : affine_q ? MotionOpAffine : symmetric_q ? MotionOpSmvd : MotionOpAmvp;
    {cmd_o.inter_pred_idc, cmd_o.six_parameter, cmd_o.ref_idx} = {pred_idc_q, six_parameter_q, ref_idx_q};
    {cmd_o.mvp_flag, cmd_o.amvr, cmd_o.amvr_precision_idx, cmd_o.bcw_idx} =
        {mvp_flags_q, amvr_q, precision_q, bcw_idx_q};
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i};
endmodule
