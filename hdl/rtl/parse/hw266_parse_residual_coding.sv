// residual_coding() from the last position on, but for the signs' meaning, which the level writer gives them.
//
// The first element of a position is asked for in the cycle of the last bin before it, so bins follow each other with
// no gap. A position waits only for a neighbour whose magnitude is not yet known.
module hw266_parse_residual_coding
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

    input log2_size_t       kept_i,
    input logic             is_chroma_i,
    input logic [1:0][4:0]  last_i,       // in the cycle before it runs

    output corner_t corner_o,
    // In some cycle of the block. They are the opposites of LfnstDcOnly, LfnstZeroOutSigCoeffFlag, MtsDcOnly and
    // MtsZeroOutSigCoeffFlag, the first lowest.
    output logic [3:0] zero_out_o,

    input  logic   has_room_i,
    output level_t level_o,
    output logic   is_idle_o,         // all levels are written
    output logic   is_out_of_range_o
);
  typedef enum logic [2:0] {
    Subblock,
    SbCodedFlag,
    FirstPass,
    AbsRemainder,
    DecAbsLevel,
    AwaitMagnitudes,
    CoeffSignFlag,
    Done
  } state_e;

  // The flag of the first pass that the reader has.
  typedef enum logic [2:0] {
    NoFlag,
    SigCoeffFlag,
    AbsLevelGt1Flag,
    ParLevelFlag,
    AbsLevelGt3Flag
  } flag_e;

  // A coefficient that is being read.
  typedef struct packed {
    position_t position;
    logic is_remainder, parity, odd_quantiser;
    logic [3:0] index;  // among those that are not 0
    logic [1:0] rice;
  } coefficient_t;

  state_e state_q;
  flag_e flag_q;
  log2_size_t subblock_size_q;
  position_t subblock_q, last_subblock_q, position_q, resumed_q, last_position;
  coefficient_t current_q, finished_q, larges_q[16];
  logic [10:0] bins_left_q;
  logic [5:0] gtx_ctx_inc_q;
  logic [4:0] count_q, large_count_q, next_large_q;
  logic [2:0] since_first_q;
  logic [1:0] quantiser_state_q;
  logic is_transposed_q, is_last_subblock_q, is_last_position_q, is_flagged_q, has_position_q, has_resumed_q;
  logic has_significant_q, hides_sign_q, has_current_q, has_finished_q, asked_signs_q;

  assign last_position = last_of(subblock_size_q);

  function automatic logic [1:0][4:0] in_block(position_t at);
    return {5'(subblock_q.y) << subblock_size_q.height | 5'(at.y),
            5'(subblock_q.x) << subblock_size_q.width | 5'(at.x)};
  endfunction

  function automatic logic is_in_template(position_t at);
    logic [3:0] right = at.x - position_q.x, down = at.y - position_q.y;
    return at.x >= position_q.x && at.y >= position_q.y && 5'(right) + 5'(down) <= 5'd2;
  endfunction

  function automatic logic [1:0] next_quantiser_state(logic parity);
    logic [1:0] state = quantiser_state_q;
    return slice_i.dep_quant ? {state[0] ^ parity, state[1]} : 2'd0;
  endfunction

  // The first pass.
  logic [4:0] first_pass_sum;
  logic [2:0] significant, first_pass_level;
  logic [8:0] sum;
  logic [1:0] quantiser_state;
  logic has_coded_beside, completes_flags, has_budget, begins_flags, is_implied, parity;

  assign completes_flags = answer_i.has_flag &&
      (flag_q == AbsLevelGt3Flag || (flag_q != ParLevelFlag && flag_q != NoFlag && !answer_i.flag));
  assign parity = flag_q == AbsLevelGt1Flag || (flag_q == AbsLevelGt3Flag && current_q.parity);
  assign first_pass_level = flag_q == AbsLevelGt3Flag ? {answer_i.flag, !answer_i.flag, parity} : 3'(parity);
  assign quantiser_state = flag_q == NoFlag ? quantiser_state_q : next_quantiser_state(parity);
  assign has_budget = bins_left_q[10:2] != '0;
  assign is_implied = is_last_position_q || (position_q == '0 && is_flagged_q && !has_significant_q);
  assign begins_flags = state_q == FirstPass && has_position_q && has_budget &&
      (flag_q == NoFlag || (completes_flags && (flag_q == SigCoeffFlag || !is_in_template(current_q.position))));

  // The later passes.
  logic [ValueBits:0] magnitude;
  logic [1:0] rice_parameter;
  logic offers_rice, begins_rice, takes_value;

  assign offers_rice =
      state_q inside {AbsRemainder, DecAbsLevel} && !(has_current_q && is_in_template(current_q.position)) &&
      !(has_finished_q && is_in_template(finished_q.position));
  assign begins_rice = offers_rice && answer_i.is_free;
  assign takes_value = has_finished_q && answer_i.has_value;

  always_comb begin
    logic [4:0] zero_position;
    // A remainder counts from 4 for each of the 5 neighbours.
    if (state_q == AbsRemainder) rice_parameter = sum >= 9'd48 ? 2'd3 : sum >= 9'd34 ? 2'd2 : 2'(sum >= 9'd27);
    else rice_parameter = sum >= 9'd28 ? 2'd3 : sum >= 9'd14 ? 2'd2 : 2'(sum >= 9'd7);
    zero_position = 5'd1 << quantiser_state_q[1] << finished_q.rice;
    if (finished_q.is_remainder) magnitude = {answer_i.value + ValueBits'(2), finished_q.parity};
    else if (answer_i.value == ValueBits'(zero_position)) magnitude = '0;
    else magnitude = {1'b0, answer_i.value + ValueBits'(answer_i.value < ValueBits'(zero_position))};
  end

  logic [5:0] sig_ctx_inc, gtx_ctx_inc;
  logic is_writer_free, asks_signs, hands_over, ends_subblock, is_flagged;

  assign is_flagged = !is_last_subblock_q && subblock_q != '0;
  assign asks_signs = state_q == CoeffSignFlag && is_writer_free && count_q != '0 && !asked_signs_q;
  assign hands_over = state_q == CoeffSignFlag && (count_q == '0 ? is_writer_free : answer_i.has_value);
  assign ends_subblock = hands_over || (state_q == SbCodedFlag && answer_i.has_flag && !answer_i.flag);

  always_comb begin
    logic [1:0][4:0] at;
    logic [5:0] diagonal, set, activity, excess, zone;
    at = in_block(position_q);
    diagonal = 6'(at[0]) + 6'(at[1]);
    set = quantiser_state[1] ? 6'(quantiser_state[0]) + 1'b1 : '0;
    activity = first_pass_sum > 5'd4 ? 6'd3 : (6'(first_pass_sum) + 1'b1) >> 1;
    excess = 6'(first_pass_sum) - 6'(significant);
    if (is_chroma_i) begin
      sig_ctx_inc = 6'd36 + (set << 3) + (diagonal < 6'd2 ? 6'd4 : '0);
      zone = diagonal == '0 ? 6'd27 : 6'd22;
    end else begin
      sig_ctx_inc = (set << 3) + (set << 2) + (diagonal < 6'd2 ? 6'd8 : diagonal < 6'd5 ? 6'd4 : '0);
      zone = diagonal == '0 ? 6'd16 : diagonal < 6'd3 ? 6'd11 : diagonal < 6'd10 ? 6'd6 : 6'd1;
    end
    sig_ctx_inc |= activity;
    gtx_ctx_inc = is_last_position_q ? (is_chroma_i ? 6'd21 : '0) : zone + (excess > 6'd4 ? 6'd4 : excess);
  end

  always_comb begin
    ask_o = '0;
    if (runs_i) begin
      if (state_q == Subblock && is_flagged) ask_o =
          flag(ElementSbCodedFlag, CtxSbCodedFlag + 9'({is_chroma_i, has_coded_beside}));
      if (offers_rice) ask_o = rice(state_q == AbsRemainder ? ElementAbsRemainder : ElementDecAbsLevel, rice_parameter);
      if (asks_signs) ask_o = fixed_length(ElementCoeffSignFlag, count_q - 5'(hides_sign_q));
      if (begins_flags) begin
        ask_o = is_implied ? flag(ElementAbsLevelGtxFlag, CtxAbsLevelGtxFlag + 9'(gtx_ctx_inc)) :
            flag(ElementSigCoeffFlag, CtxSigCoeffFlag + 9'(sig_ctx_inc));
      end else if (flag_q != NoFlag && !completes_flags) begin
        ask_o = flag_q == AbsLevelGt1Flag ? flag(ElementParLevelFlag, CtxParLevelFlag + 9'(gtx_ctx_inc_q)) :
            flag(ElementAbsLevelGtxFlag, CtxAbsLevelGtxFlag + 9'({flag_q == ParLevelFlag, gtx_ctx_inc_q[4:0]}));
      end
    end
  end

  // A position whose magnitude is known, but perhaps for a remainder; and one whose magnitude is not 0.
  logic passes, writes, is_found;
  coefficient_t written;
  logic [ValueBits:0] written_magnitude;
  logic [1:0][4:0] written_at;

  always_comb begin
    written = has_finished_q ? finished_q : current_q;
    if (!written.is_remainder) {written.index, written.odd_quantiser} = {4'(count_q), quantiser_state_q[1]};
    written_magnitude = has_finished_q ? magnitude : $bits(magnitude)'(first_pass_level);
    written_at = in_block(written.position);
    writes = completes_flags || takes_value;
    passes = writes && !written.is_remainder;
    is_found = passes && (has_finished_q ? magnitude != '0 : flag_q != SigCoeffFlag);
  end

  always_ff @(posedge clk_i) begin
    if (answer_i.finishes) finished_q <= current_q;
    has_finished_q <= runs_i && ((has_current_q && answer_i.finishes) || (has_finished_q && !answer_i.has_value));
    has_current_q  <= runs_i && (begins_rice || (has_current_q && !answer_i.finishes));
    if (answer_i.has_flag && flag_q != NoFlag) begin
      flag_q <= completes_flags ? NoFlag : flag_e'(flag_q + 1'b1);
      if (!completes_flags) {bins_left_q, has_significant_q} <= {bins_left_q - 1'b1, 1'b1};
      if (flag_q == ParLevelFlag) current_q.parity <= answer_i.flag;
      if (flag_q == AbsLevelGt3Flag) begin
        larges_q[4'(large_count_q)] <= written;
        large_count_q <= large_count_q + 5'(answer_i.flag);
      end
    end
    if (passes) begin
      quantiser_state_q <= next_quantiser_state(written_magnitude[0]);
      if (count_q != '0 || is_found) since_first_q <= since_first_q + 3'(!since_first_q[2]);
    end
    if (is_found) begin
      count_q <= count_q + 1'b1;
      hides_sign_q <= slice_i.sign_data_hiding && since_first_q[2];
      if (written_at[0] > corner_o.last_column) corner_o.last_column <= written_at[0];
      if (written_at[1] > corner_o.last_row) corner_o.last_row <= written_at[1];
    end
    if (begins_flags || begins_rice) begin
      current_q <= '{position: position_q, rice: rice_parameter, default: '0};
      {position_q, has_position_q, is_last_position_q} <=
          {scan_before(position_q, last_position), position_q != '0, 1'b0};
    end
    if (begins_flags) begin
      flag_q <= is_implied ? AbsLevelGt1Flag : SigCoeffFlag;
      {gtx_ctx_inc_q, bins_left_q} <= {gtx_ctx_inc, bins_left_q - 1'b1};
    end

    unique case (state_q)
      Subblock: begin
        {count_q, large_count_q, next_large_q, since_first_q, has_significant_q, asked_signs_q} <= '0;
        {is_flagged_q, has_position_q} <= {is_flagged, 1'b1};
        if (!is_last_subblock_q) position_q <= last_position;
        state_q <= is_flagged ? SbCodedFlag : FirstPass;
      end
      SbCodedFlag: if (answer_i.has_flag) state_q <= FirstPass;
      FirstPass: begin
        if (flag_q == NoFlag && !begins_flags) begin
          {resumed_q, has_resumed_q} <= {position_q, has_position_q};
          if (large_count_q != '0) {state_q, position_q} <= {AbsRemainder, larges_q[0].position};
          else state_q <= has_position_q ? DecAbsLevel : CoeffSignFlag;
        end
      end
      AbsRemainder: begin
        if (begins_rice) begin
          current_q <= larges_q[4'(next_large_q)];
          current_q.is_remainder <= 1'b1;
          next_large_q <= next_large_q + 1'b1;
          position_q <= larges_q[4'(next_large_q)+1'b1].position;
          if (next_large_q + 1'b1 == large_count_q) begin
            {state_q, position_q} <= {has_resumed_q ? DecAbsLevel : AwaitMagnitudes, resumed_q};
          end
        end
      end
      DecAbsLevel: if (begins_rice && position_q == '0) state_q <= AwaitMagnitudes;
      AwaitMagnitudes: if (!has_current_q && takes_value) state_q <= CoeffSignFlag;
      CoeffSignFlag: if (asks_signs) asked_signs_q <= 1'b1;
      Done: ;
    endcase
    if (ends_subblock) begin
      {subblock_q, is_last_subblock_q} <= {scan_before(subblock_q, last_subblock_q), 1'b0};
      state_q <= subblock_q == '0 ? Done : Subblock;
    end

    if (!runs_i) begin
      log2_size_t size;
      position_t mask;
      size = subblock_size(kept_i);
      mask = last_of(size);
      {state_q, flag_q, subblock_size_q} <= {Subblock, NoFlag, size};
      subblock_q <= {4'(last_i[1] >> size.height), 4'(last_i[0] >> size.width)};
      last_subblock_q <= last_of({kept_i.height - size.height, kept_i.width - size.width});
      position_q <= {4'(last_i[1]), 4'(last_i[0])} & mask;
      is_transposed_q <= kept_i.height < 3'd2 && kept_i.width > kept_i.height;
      {is_last_subblock_q, is_last_position_q, quantiser_state_q, corner_o} <= {2'b11, 12'd0};
      bins_left_q <= 11'(13'd7 << log2_area(kept_i) >> 2);
    end
  end

  assign done_o = runs_i && state_q == Done;

  always_comb begin
    logic [3:0] diagonal;
    logic is_square, is_past_8;
    diagonal = position_q.x + position_q.y;
    is_square = kept_i.width == kept_i.height && kept_i.width <= 3'd3;
    is_past_8 = diagonal > 4'd3 || (diagonal == 4'd3 && position_q.x[1]);
    zero_out_o = '0;
    if (runs_i && state_q == Subblock && is_last_subblock_q) begin
      if (shorter(kept_i) >= 3'd2) zero_out_o[1:0] =
          {subblock_q != '0 || (is_square && is_past_8), subblock_q == '0 && position_q != '0};
      zero_out_o[2] = !is_chroma_i && (subblock_q != '0 || position_q != '0);
    end
    zero_out_o[3] = hands_over && !is_chroma_i && (subblock_q.x[2] || subblock_q.y[2]);
  end

  hw266_parse_template u_template (
      .clk_i,
      .subblock_size_i   (subblock_size_q),
      .subblock_i        (subblock_q),
      .begins_block_i    (!runs_i),
      .begins_subblock_i (runs_i && state_q == Subblock),
      .ends_subblock_i   (ends_subblock),
      .is_coded_i        (state_q == CoeffSignFlag),
      .has_coded_beside_o(has_coded_beside),
      .writes_i          (writes),
      .written_i         (written.position),
      .magnitude_i       (6'(written_magnitude) | (written_magnitude >> 6 != '0 ? 6'h3e : '0)),
      .position_i        (position_q),
      .is_transposed_i   (is_transposed_q),
      .first_pass_sum_o  (first_pass_sum),
      .significant_o     (significant),
      .sum_o             (sum)
  );

  hw266_parse_level_writer u_writer (
      .clk_i,
      .rst_ni,
      .dep_quant_i    (slice_i.dep_quant),
      .notes_i        (is_found || (takes_value && finished_q.is_remainder)),
      .index_i        (written.index),
      .position_i     (written_at),
      .magnitude_i    (written_magnitude),
      .odd_quantiser_i(written.odd_quantiser),
      .is_idle_o      (is_writer_free),
      .starts_i       (hands_over),
      .count_i        (count_q),
      .signs_i        (16'(answer_i.value)),
      .hides_sign_i   (hides_sign_q),
      .ends_block_i   (subblock_q == '0),
      .corner_i       (corner_o),
      .has_room_i,
      .level_o,
      .is_out_of_range_o
  );

  assign is_idle_o = is_writer_free;

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i, gtx_ctx_inc_q[5], written};
endmodule
