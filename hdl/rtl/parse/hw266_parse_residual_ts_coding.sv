// residual_ts_coding(). Each pass takes a cycle for a position without syntax, and two for each of its flags.
module hw266_parse_residual_ts_coding
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,

    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    input log2_size_t size_i,
    input logic       bdpcm_i,

    output corner_t corner_o,
    input  logic    has_room_i,
    output level_t  level_o,
    output logic    is_out_of_range_o
);
  typedef enum logic [3:0] {
    SbCodedFlag,
    SigCoeffFlag,
    CoeffSignFlag,
    AbsLevelGt1Flag,
    ParLevelFlag,
    AbsLevelGtxFlag,
    AbsRemainder,
    BypassSignFlag,
    Write,
    Commit,
    Done
  } state_e;

  localparam logic [3:0] AllFlagsSet = 4'd10;

  typedef struct packed {logic is_significant, negative;} sign_t;

  state_e state_q;
  log2_size_t subblock_size_q;
  position_t subblock_q, last_subblock_q, position_q;
  logic [4:0] x, y;
  logic [3:0] index_q, flagged;
  logic [10:0] bins_left_q;
  logic [4:0] first_pass_q, second_pass_q;  // the positions that each has reached
  logic [1:0] gtx_q, is_coded_beside, has_beside;
  logic [7:0] is_left_coded_q, is_above_coded_q;
  logic [15:0] negative_q;
  logic [ValueBits:0] magnitude_q;
  logic asked_q, has_coded_q, has_significant_q, asks, is_last_position, has_budget, is_flagged;

  // What the flags have made of each position of the subblock, and the latest position of each row and column.
  logic [3:0] flagged_q[16];
  sign_t row_signs_q[32], column_signs_q[32], left, above;
  logic [15:0] row_magnitudes_q[32], column_magnitudes_q[32], predicted_q;

  assign x = 5'(subblock_q.x) << subblock_size_q.width | 5'(position_q.x);
  assign y = 5'(subblock_q.y) << subblock_size_q.height | 5'(position_q.y);
  assign is_coded_beside = {is_above_coded_q[subblock_q.x[2:0]], is_left_coded_q[subblock_q.y[2:0]]};
  assign has_beside = is_coded_beside | {position_q.y != '0, position_q.x != '0};
  assign left = has_beside[0] ? row_signs_q[y] : '0;
  assign above = has_beside[1] ? column_signs_q[x] : '0;
  assign is_last_position = position_q == last_of(subblock_size_q);
  assign has_budget = bins_left_q[10:2] != '0;
  assign is_flagged = 5'(index_q) < first_pass_q;
  assign flagged = is_flagged ? flagged_q[index_q] : '0;
  assign corner_o = {~(5'h1f << size_i.height), ~(5'h1f << size_i.width)};

  // While the reader has an element, the bins that are left do not yet count it.
  always_comb begin
    unique case (state_q)
      SbCodedFlag: asks = has_coded_q || subblock_q != last_subblock_q;
      SigCoeffFlag: asks = has_budget && (has_significant_q || !is_last_position);
      CoeffSignFlag, AbsLevelGt1Flag, ParLevelFlag: asks = 1'b1;
      AbsLevelGtxFlag: asks = (has_budget || gtx_q != '0) && flagged >= 4'd2;
      AbsRemainder: asks = !is_flagged || flagged >= (5'(index_q) < second_pass_q ? AllFlagsSet : 4'd2);
      BypassSignFlag: asks = magnitude_q != '0;
      default: asks = 1'b0;
    endcase
  end

  always_comb begin
    logic [8:0] significant, trend;
    significant = count_of({above.is_significant, left.is_significant});
    if (significant == '0 || (significant[1] && left.negative != above.negative)) trend = 9'd0;
    else trend = left.negative || above.negative ? 9'd2 : 9'd1;
    ask_o = '0;
    if (runs_i && asks && !asked_q) begin
      unique case (state_q)
        SbCodedFlag: ask_o = flag(ElementSbCodedFlag, CtxSbCodedFlag + 9'd4 + count_of(is_coded_beside));
        SigCoeffFlag: ask_o = flag(ElementSigCoeffFlag, CtxSigCoeffFlag + 9'd60 + significant);
        CoeffSignFlag: ask_o = flag(ElementCoeffSignFlag, CtxCoeffSignFlag + trend + (bdpcm_i ? 9'd3 : 9'd0));
        AbsLevelGt1Flag: ask_o =
            flag(ElementAbsLevelGtxFlag, CtxAbsLevelGtxFlag + 9'd64 + (bdpcm_i ? 9'd3 : significant));
        ParLevelFlag: ask_o = flag(ElementParLevelFlag, CtxParLevelFlag + 9'd32);
        AbsLevelGtxFlag: ask_o = flag(ElementAbsLevelGtxFlag, CtxAbsLevelGtxFlag + 9'd68 + 9'(gtx_q));
        AbsRemainder: ask_o = rice(ElementAbsRemainder, 2'd1);
        default: ask_o = fixed_length(ElementCoeffSignFlag, 5'd1);
      endcase
    end
  end

  logic moves_on, is_set, ends_flags, ends_pass, ends_subblock, steps_on, is_beyond;
  logic [ValueBits:0] magnitude;
  logic [15:0] level;

  assign moves_on = runs_i && (asks ? asked_q && answer_i.done : has_room_i || !(state_q inside {Write, Commit}));
  // A flag that is not sent is inferred to be 1.
  assign is_set = !asks || answer_i.flag;
  assign ends_flags = state_q == ParLevelFlag || (state_q inside {SigCoeffFlag, AbsLevelGt1Flag} && !is_set);
  assign steps_on =
      ends_flags || state_q == Write || (state_q == AbsLevelGtxFlag && !(asks && is_set && gtx_q != 2'd3));
  assign ends_pass =
      (steps_on && is_last_position) || (state_q inside {SigCoeffFlag, AbsLevelGtxFlag} && !asks && !has_budget);
  assign ends_subblock = state_q == SbCodedFlag ? !is_set : state_q == Write && is_last_position;

  always_comb begin
    magnitude = magnitude_q;
    if (is_flagged && !bdpcm_i && magnitude_q != '0 && magnitude_q <= $bits(magnitude)'(predicted_q)) begin
      magnitude = magnitude_q == 1 ? $bits(magnitude)'(predicted_q) : magnitude_q - 1'b1;
    end
    {is_beyond, level} = checked_level({1'b0, magnitude}, negative_q[index_q]);
    level_o = '0;
    if (moves_on && state_q == Write) {level_o.writes, level_o.x, level_o.y, level_o.level} = {1'b1, x, y, level};
    if (moves_on && state_q == Commit) {level_o.commits, level_o.corner} = {1'b1, corner_o};
  end

  assign is_out_of_range_o = level_o.writes && is_beyond;
  assign done_o = runs_i && state_q == Done;

  always_ff @(posedge clk_i) begin
    asked_q <= runs_i && asks && !moves_on;
    if (moves_on) begin
      if (asks && state_q inside {[SigCoeffFlag : AbsLevelGtxFlag]}) bins_left_q <= bins_left_q - 1'b1;
      unique case (state_q)
        SbCodedFlag: begin
          {has_significant_q, first_pass_q, second_pass_q, negative_q} <= '0;
          has_coded_q <= has_coded_q || is_set;
          state_q <= SigCoeffFlag;
        end
        SigCoeffFlag: state_q <= CoeffSignFlag;
        CoeffSignFlag: {state_q, negative_q[index_q], has_significant_q} <= {AbsLevelGt1Flag, answer_i.flag, 1'b1};
        AbsLevelGt1Flag: state_q <= ParLevelFlag;
        AbsLevelGtxFlag: begin
          if (asks && is_set) flagged_q[index_q] <= flagged + 4'd2;
          gtx_q <= steps_on ? '0 : gtx_q + 1'b1;
          if (asks || has_budget) second_pass_q <= 5'(index_q) + 1'b1;
        end
        AbsRemainder: begin
          logic [15:0] to_left, to_above;
          to_left  = has_beside[0] ? row_magnitudes_q[y] : '0;
          to_above = has_beside[1] ? column_magnitudes_q[x] : '0;
          predicted_q <= to_left > to_above ? to_left : to_above;
          magnitude_q <= $bits(magnitude_q)'(flagged) + (asks ? {1'b0, answer_i.value} << is_flagged : '0);
          state_q <= is_flagged ? Write : BypassSignFlag;
        end
        BypassSignFlag: {state_q, negative_q[index_q]} <= {Write, asks && answer_i.value[0]};
        Write: {state_q, row_magnitudes_q[y], column_magnitudes_q[x]} <= {AbsRemainder, {2{16'(magnitude)}}};
        Commit: state_q <= Done;
        default: ;
      endcase
      if (ends_flags) begin
        {row_signs_q[y], column_signs_q[x]} <= {2{state_q != SigCoeffFlag, negative_q[index_q]}};
        flagged_q[index_q] <= state_q == ParLevelFlag ? {3'b001, answer_i.flag} : 4'(state_q == AbsLevelGt1Flag);
        {state_q, first_pass_q} <= {SigCoeffFlag, first_pass_q + 1'b1};
      end
      if (steps_on) {position_q, index_q} <= {scan_after(position_q, last_of(subblock_size_q)), index_q + 1'b1};
      if (ends_pass) begin
        {position_q, index_q, state_q} <= {12'd0, state_q < AbsLevelGtxFlag ? AbsLevelGtxFlag : AbsRemainder};
      end
      if (ends_subblock) begin
        {is_above_coded_q[subblock_q.x[2:0]], is_left_coded_q[subblock_q.y[2:0]]} <= {2{state_q == Write}};
        subblock_q <= scan_after(subblock_q, last_subblock_q);
        state_q <= subblock_q == last_subblock_q ? Commit : SbCodedFlag;
      end
    end
    if (!runs_i) begin
      log2_size_t size;
      size = subblock_size(size_i);
      {state_q, subblock_size_q} <= {SbCodedFlag, size};
      last_subblock_q <= last_of({size_i.height - size.height, size_i.width - size.width});
      {subblock_q, position_q, index_q, gtx_q, has_coded_q, is_left_coded_q, is_above_coded_q} <= '0;
      bins_left_q <= 11'(13'd7 << log2_area(size_i) >> 2);
    end
  end

  logic unused_bits;
  assign unused_bits = ^{answer_i};
endmodule
