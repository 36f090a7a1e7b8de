// Reads syntax elements: it turns each binarisation into steps of the arithmetic decoder, and their bins into a value.
// A step takes a cycle. A truncated binary code takes one more, to see whether it has a further bin.
module hw266_parse_reader
  import hw266_cabac_core_pkg::*;
  import hw266_cabac_pkg::op_e;
  import hw266_cabac_pkg::OpBypass;
  import hw266_cabac_pkg::OpDecision;
  import hw266_cabac_pkg::OpTerminate;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  data_valid_i,
    output logic  data_ready_o,
    input  data_t data_i,

    input logic        [1:0] init_type_i,
    input logic signed [6:0] qp_i,

    input  ask_t    ask_i,
    output answer_t answer_o,
    output damage_t damage_o,

    output logic   trace_valid_o,
    input  logic   trace_ready_i,
    output trace_t trace_o
);
  localparam logic [4:0] RicePrefix = 5'd6, QpDeltaPrefix = 5'd5;

  // How far an element is.
  typedef struct packed {
    logic is_over;
    logic [4:0] prefix;
    logic [4:0] suffix_left;  // 0 in the prefix
  } progress_t;

  typedef struct packed {
    logic [6:0] element;
    logic [3:0] code;
    logic [4:0] size, prefix;
    logic [5:0] short_codes;
    logic [ValueBits-2:0] suffix;
    logic [31:0] position;
  } result_t;

  function automatic logic [2:0] up_to_4(logic [4:0] count);
    return count[4:2] != '0 ? 3'd4 : 3'(count);
  endfunction

  function automatic step_t step_of(ask_t ask, logic [4:0] prefix, logic [4:0] suffix_left);
    logic unused_bits = ^ask;
    step_of = '{op: OpBypass, ctx_idx: '0, count: up_to_4(suffix_left), stops_at_zero: suffix_left == '0};
    if (suffix_left == '0) step_of.count = up_to_4(ask.max_prefix - prefix);
    if (suffix_left == '0 && prefix < 5'(ask.context_bins)) step_of.op = OpDecision;
    step_of.ctx_idx = prefix == '0 ? ask.first : ask.later + (ask.counts_bins ? ctx_idx_t'(prefix) >> ask.shift : '0);
  endfunction

  ask_t ask_q;
  progress_t progress_q, progress;
  result_t result_q;
  step_t step;
  logic [ValueBits-2:0] suffix_q, suffix;
  logic [31:0] position, position_q;
  logic [3:0] bypass_bins;
  logic [2:0] bypass_count;
  logic is_busy_q, has_begun_q, checks_q, is_long_q, has_result_q;
  logic advances, ends_step, decision, terminates, checks, finishes, loads, unused_idle;

  function automatic progress_t after_prefix(logic [4:0] prefix, logic has_stopped);
    logic [4:0] bits;
    unique case (code_e'(ask_q.code))
      CodeExpGolomb: bits = prefix + ask_q.size;
      CodeRice: bits = prefix < RicePrefix ? ask_q.size : has_stopped ? prefix - 5'd5 + ask_q.size : 5'd15;
      CodeMvd: bits = has_stopped ? prefix + 1'b1 : 5'd17;
      CodeQpDelta: bits = prefix > QpDeltaPrefix ? prefix - QpDeltaPrefix : '0;
      CodeChromaMode: bits = has_stopped ? 5'd0 : 5'd2;
      default: bits = '0;
    endcase
    after_prefix = {1'b0, prefix, 5'd0};
    if (has_stopped || prefix == ask_q.max_prefix) after_prefix = {bits == '0, prefix, bits};
  endfunction

  // The bins come late in the cycle, so they only choose among outcomes.
  step_t next_step;

  always_comb begin
    progress_t outcomes[5];
    logic [2:0] outcome, count;
    count = up_to_4(progress_q.suffix_left != '0 ? progress_q.suffix_left : ask_q.max_prefix - progress_q.prefix);
    for (int ones = 0; ones < 4; ones++) outcomes[ones] = after_prefix(progress_q.prefix + 5'(ones), 1'b1);
    outcome = 3'd4;
    if (progress_q.suffix_left != '0) begin
      outcomes[4] = {progress_q.suffix_left == 5'(count), progress_q.prefix, progress_q.suffix_left - 5'(count)};
    end else if (progress_q.prefix < 5'(ask_q.context_bins)) begin
      outcomes[4] = after_prefix(progress_q.prefix + 1'b1, 1'b0);
      // inter_pred_idc ends with a first bin of 1.
      if (decision == (ask_q.code == CodeInterPredIdc && progress_q.prefix == '0)) outcome = 3'd0;
    end else begin
      outcomes[4] = after_prefix(progress_q.prefix + 5'(count), 1'b0);
      if (!bypass_bins[0]) outcome = bypass_count - 1'b1;
    end
    progress  = outcomes[outcome];
    next_step = step_of(ask_q, outcomes[4].prefix, outcomes[4].suffix_left);
    if (!outcome[2]) next_step =
        '{op: OpBypass, ctx_idx: '0, count: up_to_4(progress.suffix_left), stops_at_zero: 1'b0};
    suffix = progress_q.suffix_left != '0 && !checks_q ? suffix_q << count | $bits(suffix)'(bypass_bins) : suffix_q;
  end

  logic is_long, is_free;

  assign is_free = !is_busy_q || finishes;
  assign is_long = suffix_q[5:0] >= ask_q.later[5:0];
  assign advances = !trace_valid_o || trace_ready_i;
  assign checks = ends_step && progress.is_over && ask_q.code == CodeTruncatedBinary && !is_long_q;
  assign finishes =
      checks_q ? advances && !is_long : ends_step && (ask_q.code == CodeControl || progress.is_over) && !checks;
  assign loads = is_free ? ask_i.valid : checks_q ? is_long : ends_step && !checks;

  always_comb begin
    if (is_free) begin
      step = step_of(ask_i, '0, ask_i.max_prefix == '0 ? ask_i.size : '0);
      if (ask_i.code == CodeControl) step.op = op_e'(ask_i.size[2:0]);
    end else begin
      step = checks_q ? '{op: OpBypass, ctx_idx: '0, count: 3'd1, stops_at_zero: 1'b0} : next_step;
    end
  end

  hw266_cabac_engine u_engine (
      .clk_i,
      .rst_ni,
      .data_valid_i,
      .data_ready_o,
      .data_i,
      .loads_i       (loads),
      .step_i        (step),
      .is_idle_o     (unused_idle),
      .init_type_i,
      .qp_i,
      .may_end_i     (advances),
      .ends_o        (ends_step),
      .decision_o    (decision),
      .bypass_bins_o (bypass_bins),
      .bypass_count_o(bypass_count),
      .terminates_o  (terminates),
      .position_o    (position),
      .damage_o
  );

  always_ff @(posedge clk_i) begin
    if (!has_begun_q) position_q <= position;
    if (is_free) begin
      ask_q <= ask_i;
      progress_q <= {1'b0, 5'd0, ask_i.max_prefix == '0 ? ask_i.size : 5'd0};
      {suffix_q, has_begun_q, is_long_q} <= '0;
    end else if (checks_q) begin
      progress_q.suffix_left <= 5'd1;
      is_long_q <= is_long;
    end else if (ends_step) begin
      {progress_q, suffix_q, has_begun_q} <= {progress, suffix, 1'b1};
    end
    if (advances && is_busy_q) begin
      result_q <= '{
          element: ask_q.element,
          code: ask_q.code,
          size: ask_q.size,
          prefix: ask_q.code == CodeControl ? 5'(terminates) : progress.prefix,
          short_codes: is_long_q ? ask_q.later[5:0] : '0,
          suffix: ask_q.code == CodeControl ? '0 : suffix,
          position: has_begun_q ? position_q : position
      };
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {is_busy_q, checks_q, has_result_q} <= '0;
    end else begin
      if (is_free) is_busy_q <= ask_i.valid;
      checks_q <= checks_q ? !is_long && !advances : checks;
      if (advances) has_result_q <= finishes && (ask_q.code != CodeControl || ask_q.size == 5'(OpTerminate));
    end
  end

  typedef logic [ValueBits-1:0] value_t;

  // The first value whose Exp-Golomb code has this prefix.
  function automatic value_t first_of(logic [4:0] prefix, logic [4:0] order);
    return ~({ValueBits{1'b1}} << prefix) << order;
  endfunction

  value_t base, value;
  logic has_flag, has_value;

  always_comb begin
    unique case (code_e'(result_q.code))
      CodeFixedLength, CodeTruncatedBinary: base = -value_t'(result_q.short_codes);
      CodeExpGolomb, CodeMvd: base = first_of(result_q.prefix, result_q.size);
      CodeRice: begin
        // 6, and then twice the first value of order 0, is 4 more than a power of two.
        base = result_q.prefix < RicePrefix ? value_t'(result_q.prefix) : (value_t'(1) << (result_q.prefix - 5'd5)) + 4;
        base <<= result_q.size[1:0];
      end
      CodeQpDelta: begin
        base = value_t'(result_q.prefix);
        if (result_q.prefix > QpDeltaPrefix) base = (value_t'(1) << (result_q.prefix - QpDeltaPrefix)) + 4;
      end
      CodeChromaMode: base = result_q.prefix == '0 ? 4 : 0;
      CodeInterPredIdc: base = result_q.prefix == '0 ? 2 : value_t'(result_q.prefix[1]);
      default: base = value_t'(result_q.prefix);
    endcase
  end

  assign has_flag = ends_step && ask_q.code == CodeFlag;
  assign has_value = has_result_q && trace_ready_i && !(result_q.code inside {CodeFlag, CodeControl});
  assign value = base + value_t'(result_q.suffix);
  assign answer_o = '{
          is_free: is_free,
          finishes: finishes,
          has_flag: has_flag,
          flag: decision,
          has_value: has_value,
          value: value,
          done: has_flag || has_value || (ends_step && ask_q.code == CodeControl)
      };

  assign trace_valid_o = has_result_q;
  assign trace_o = {7'd0, value, result_q.element, result_q.position};

  logic unused_bits;
  assign unused_bits = ^{progress_q.is_over};

`ifndef SYNTHESIS
  hw266_reset_check #(3) u_reset_check (clk_i, rst_ni, {is_busy_q, checks_q, has_result_q});
`endif
endmodule
