// merge_data() of an inter or IBC unit.
module hw266_parse_merge_data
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
    input logic       skip_i,
    input logic [1:0] adjacent_subblocks_i,

    output motion_cmd_t cmd_o  // its `op`, and the fields of merging
);
  typedef enum int {
    MergeSubblockFlag,
    MergeSubblockIdx,
    RegularMergeFlag,
    MmvdMergeFlag,
    MmvdCandFlag,
    MmvdDistanceIdx,
    MmvdDirectionIdx,
    CiipFlag,
    MergeIdx,
    MergeGpmPartitionIdx,
    MergeGpmIdx0,
    MergeGpmIdx1,
    Steps
  } step_e;

  logic [Steps-1:0] present;
  logic subblock_q, irregular_q, mmvd_q, ciip_q, may_ciip, may_gpm, is_whole, is_gpm;
  logic [2:0] merge_idx_q, gpm_idx1_q, distance_q, candidates;
  logic [1:0] direction_q;
  logic [5:0] partition_q;
  int next, step;

  assign is_whole = !is_ibc_i && !subblock_q;
  assign may_ciip = slice_i.ciip && !skip_i && log2_area(size_i) >= 4'd6 && longer(size_i) != 3'd7;
  assign may_gpm = slice_i.gpm_candidates != '0 && slice_i.slice_type == SliceB && shorter(size_i) != 3'd2 &&
      longer(size_i) != 3'd7 && longer(size_i) - shorter(size_i) < 3'd3;
  assign is_gpm = irregular_q && may_gpm && !ciip_q;
  assign candidates = is_ibc_i ? slice_i.ibc_candidates : slice_i.merge_candidates;

  always_comb begin
    present[MergeSubblockFlag] = !is_ibc_i && slice_i.subblock_candidates != '0 && shorter(size_i) != 3'd2;
    present[MergeSubblockIdx] = subblock_q && slice_i.subblock_candidates > 3'd1;
    present[RegularMergeFlag] = is_whole && (may_ciip || may_gpm);
    present[MmvdMergeFlag] = is_whole && !irregular_q && slice_i.mmvd;
    present[MmvdCandFlag] = mmvd_q && candidates > 3'd1;
    present[MmvdDistanceIdx] = mmvd_q;
    present[MmvdDirectionIdx] = mmvd_q;
    present[CiipFlag] = irregular_q && may_ciip && may_gpm;
    present[MergeIdx] = !subblock_q && !mmvd_q && !is_gpm && candidates > 3'd1;
    present[MergeGpmPartitionIdx] = is_gpm;
    present[MergeGpmIdx0] = is_gpm;
    present[MergeGpmIdx1] = is_gpm && slice_i.gpm_candidates > 3'd2;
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
      .ends_i   (answer_i.done),
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  always_comb begin
    case (next)
      MergeSubblockFlag: ask_o = flag(ElementMergeSubblockFlag, CtxMergeSubblockFlag + count_of(adjacent_subblocks_i));
      MergeSubblockIdx: ask_o = unary(ElementMergeSubblockIdx, slice_i.subblock_candidates - 1'b1, CtxMergeSubblockIdx);
      RegularMergeFlag: ask_o = flag(ElementRegularMergeFlag, CtxRegularMergeFlag + 9'(!skip_i));
      MmvdMergeFlag: ask_o = flag(ElementMmvdMergeFlag, CtxMmvdMergeFlag);
      MmvdCandFlag: ask_o = flag(ElementMmvdCandFlag, CtxMmvdCandFlag);
      MmvdDistanceIdx: ask_o = unary(ElementMmvdDistanceIdx, 3'd7, CtxMmvdDistanceIdx);
      MmvdDirectionIdx: ask_o = fixed_length(ElementMmvdDirectionIdx, 5'd2);
      CiipFlag: ask_o = flag(ElementCiipFlag, CtxCiipFlag);
      MergeIdx: ask_o = unary(ElementMergeIdx, candidates - 1'b1, CtxMergeIdx);
      MergeGpmPartitionIdx: ask_o = fixed_length(ElementMergeGpmPartitionIdx, 5'd6);
      MergeGpmIdx0: ask_o = unary(ElementMergeGpmIdx0, slice_i.gpm_candidates - 1'b1, CtxMergeIdx);
      MergeGpmIdx1: ask_o = unary(ElementMergeGpmIdx1, slice_i.gpm_candidates - 3'd2, CtxMergeIdx);
      default: ask_o = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!in_unit_i) begin
      {subblock_q, irregular_q, mmvd_q, ciip_q, merge_idx_q, gpm_idx1_q, distance_q, direction_q, partition_q} <= '0;
    end
    case (step)
      MergeSubblockFlag: subblock_q <= answer_i.flag;
      RegularMergeFlag: irregular_q <= !answer_i.flag;
      MmvdMergeFlag: mmvd_q <= answer_i.flag;
      MmvdCandFlag: merge_idx_q <= 3'(answer_i.flag);
      MmvdDistanceIdx: distance_q <= 3'(answer_i.value);
      MmvdDirectionIdx: direction_q <= 2'(answer_i.value);
      CiipFlag: ciip_q <= answer_i.flag;
      MergeSubblockIdx, MergeIdx, MergeGpmIdx0: merge_idx_q <= 3'(answer_i.value);
      MergeGpmPartitionIdx: partition_q <= 6'(answer_i.value);
      MergeGpmIdx1: gpm_idx1_q <= 3'(answer_i.value);
      default: ;
    endcase
  end

  always_comb begin
    cmd_o = '0;
    if (!is_whole) cmd_o.op = is_ibc_i ? MotionOpIbcMerge : MotionOpSubblockMerge;
    else if (irregular_q) cmd_o.op = is_gpm ? MotionOpGpm : MotionOpCiip;
    else cmd_o.op = mmvd_q ? MotionOpMmvd : MotionOpMerge;
    {cmd_o.merge_idx, cmd_o.gpm_idx1, cmd_o.gpm_partition_idx} = {merge_idx_q, gpm_idx1_q, partition_q};
    {cmd_o.mmvd_distance_idx, cmd_o.mmvd_direction_idx} = {distance_q, direction_q};
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i};
endmodule
