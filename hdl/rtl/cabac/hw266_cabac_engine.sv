// The arithmetic decoding engine. A decision, or up to 4 bypass bins, takes the one cycle after its step is loaded, and
// the next step can be loaded in that cycle. Setting or storing the contexts takes a cycle for each, and one more.
module hw266_cabac_engine
  import hw266_cabac_core_pkg::*;
  import hw266_cabac_pkg::*;
  import hw266_cabac_tables_pkg::Contexts;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  data_valid_i,
    output logic  data_ready_o,
    input  data_t data_i,

    // A step may be loaded while the engine is idle, or as the one before ends.
    input  logic  loads_i,
    input  step_t step_i,
    output logic  is_idle_o,

    // They must hold throughout an initialisation.
    input logic        [1:0] init_type_i,
    input logic signed [6:0] qp_i,

    input  logic           may_end_i,
    output logic           ends_o,
    output logic           decision_o,
    output logic    [ 3:0] bypass_bins_o,   // the last lowest
    output logic    [ 2:0] bypass_count_o,
    output logic           terminates_o,    // the bin is 1, and the substream ends rightly
    output logic    [31:0] position_o,      // before the step
    output damage_t        damage_o         // until the slice is finished
);
  localparam logic [8:0] FullRange = 9'd510;

  step_t step_q;
  logic is_busy_q, has_bits, is_stop_bit, is_finished, sweeps, is_swept, is_over;
  logic [8:0] range_q, offset_q, offset, next_bits;
  logic [5:0] taken_bits;
  logic [2:0] shift_q;
  logic [3:0] taken;
  logic [2:0] alignment;
  odds_t odds;

  // The offset is renormalised in the cycle after a decision, while the next context is read.
  assign offset = 9'({offset_q, taken_bits} << shift_q >> $bits(taken_bits));
  assign is_idle_o = !is_busy_q;
  assign is_swept = step_q.ctx_idx == ctx_idx_t'(Contexts);
  assign sweeps = is_busy_q && !is_swept && step_q.op inside {OpInitialise, OpStore, OpSynchronise};
  assign is_over = step_q.op inside {OpInitialise, OpStore, OpSynchronise} ? is_swept :
      step_q.op == OpFinish ? is_finished : has_bits;
  assign ends_o = is_busy_q && may_end_i && is_over;

  hw266_cabac_bits u_bits (
      .clk_i,
      .rst_ni,
      .data_valid_i,
      .data_ready_o,
      .data_i        (data_i.value),
      .is_last_i     (data_i.last),
      .has_bits_o    (has_bits),
      .next_o        (next_bits),
      .earlier_o     (taken_bits),
      .is_stop_bit_o (is_stop_bit),
      .alignment_o   (alignment),
      .taken_i       (ends_o ? taken : '0),
      .position_o,
      .is_truncated_o(damage_o.truncated),
      .finishes_i    (is_busy_q && may_end_i && step_q.op == OpFinish),
      .is_finished_o (is_finished)
  );

  hw266_cabac_contexts u_contexts (
      .clk_i,
      .rst_ni,
      .ctx_idx_i     (step_q.ctx_idx),
      .odds_o        (odds),
      .decides_i     (ends_o && step_q.op == OpDecision),
      .bin_i         (decision_o),
      .initialises_i (sweeps && step_q.op == OpInitialise),
      .stores_i      (sweeps && step_q.op == OpStore),
      .synchronises_i(sweeps && step_q.op == OpSynchronise),
      .init_type_i,
      .qp_i
  );

  // DecodeDecision, with the renormalisation of both outcomes.
  logic [8:0] lps_range, mps_range, decided_range, decided_offset;
  logic [9:0] lps_offset;
  logic [2:0] lps_shift, decided_shift;
  logic is_mps;

  // ivlLpsRange by the probability and qRangeIdx, under its renormalising shift. A table is faster than a multiplier.
  function automatic logic [255:0][10:0] lps_table();
    for (int entry = 0; entry < 256; entry++) begin
      int lps = (8 + entry % 8) * (entry / 8) / 2 + 4;
      lps_table[entry] = {3'(9 - $clog2(lps + 1)), 8'(lps)};
    end
  endfunction

  localparam logic [255:0][10:0] LpsTable = lps_table();

  logic [10:0] lps_entries[256];

  for (genvar entry = 0; entry < 256; entry++) begin : gen_lps
    assign lps_entries[entry] = LpsTable[entry];
  end

  always_comb begin
    {lps_shift, lps_range[7:0]} = lps_entries[{odds.probability, range_q[7:5]}];
    lps_range[8] = 1'b0;
    mps_range = range_q - lps_range;
    lps_offset = 10'(lps_range) - 10'(9'(range_q - offset));
    is_mps = lps_offset[9];
    decided_shift = is_mps ? 3'(!mps_range[8]) : lps_shift;
    decided_range = is_mps ? mps_range << !mps_range[8] : lps_range << lps_shift;
    decided_offset = is_mps ? offset : lps_offset[8:0];
  end

  assign decision_o = odds.most_probable == is_mps;

  // DecodeBypass: bins are the digits of the offset over the range, and are found two at a time.
  logic [3:0] quotient;
  logic [8:0] remainders[5], bypassed_offset;

  always_comb begin
    remainders[0] = offset;
    for (int pair = 0; pair < 2; pair++) begin
      logic [11:0] less[4];
      less[0] = {1'b0, remainders[2*pair], next_bits[8-2*pair-:2]};
      less[1] = less[0] - 12'(range_q);
      less[2] = less[0] - (12'(range_q) << 1);
      less[3] = less[0] - 12'(12'(range_q) + (12'(range_q) << 1));
      quotient[3-2*pair-:2] = {!less[2][11], less[2][11] ? !less[1][11] : !less[3][11]};
      remainders[2*pair+1] = less[2][11] ? less[0][9:1] : less[2][9:1];
      remainders[2*pair+2] = 9'(less[quotient[3-2*pair-:2]]);
    end
    bypass_count_o  = 3'd4;
    bypass_bins_o   = quotient;
    bypassed_offset = remainders[4];
    for (int count = 3; count > 0; count--) begin
      if (step_q.count == 3'(count) || (step_q.stops_at_zero && !quotient[4-count])) begin
        bypass_count_o  = 3'(count);
        bypass_bins_o   = quotient >> (4 - count);
        bypassed_offset = remainders[count];
      end
    end
  end

  // A terminating bin is 1 in every legal stream, so nothing is decoded after one that is 0.
  assign terminates_o = offset >= range_q - 9'd2 && is_stop_bit;

  always_comb begin
    unique case (step_q.op)
      OpStart: taken = 4'd9;
      OpDecision: taken = 4'(decided_shift);
      OpBypass: taken = 4'(bypass_count_o);
      OpTerminate: taken = 4'(alignment);
      default: taken = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (loads_i) step_q <= step_i;
    else if (sweeps) step_q.ctx_idx <= step_q.ctx_idx + 1'b1;
    {offset_q, shift_q} <= {offset, 3'd0};
    if (ends_o) begin
      unique case (step_q.op)
        // An offset beyond the range would grow without bound.
        OpStart: {range_q, offset_q} <= {FullRange, next_bits >= FullRange ? 9'd0 : next_bits};
        OpDecision: {range_q, offset_q, shift_q} <= {decided_range, decided_offset, decided_shift};
        OpBypass: offset_q <= bypassed_offset;
        default: ;
      endcase
    end
  end

  logic bad_start_q, bad_end_q;
  assign {damage_o.bad_start, damage_o.bad_end} = {bad_start_q, bad_end_q};

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {is_busy_q, bad_start_q, bad_end_q} <= '0;
    end else begin
      is_busy_q <= loads_i || (is_busy_q && !ends_o);
      bad_start_q <= !is_finished && (bad_start_q || (ends_o && step_q.op == OpStart && next_bits >= FullRange));
      bad_end_q <= !is_finished && (bad_end_q || (ends_o && step_q.op == OpTerminate && !terminates_o));
    end
  end

  logic unused_bits;
  assign unused_bits = ^data_i.reserved;

`ifndef SYNTHESIS
  hw266_reset_check #(3) u_reset_check (clk_i, rst_ni, {is_busy_q, bad_start_q, bad_end_q});

  /* verilator lint_off SYNCASYNCNET */
  one_step_at_a_time :
  assert property (@(posedge clk_i) disable iff (!rst_ni) loads_i |-> !is_busy_q || ends_o)
  else $error("a step is loaded before the one before has ended");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
