// The context variables, and their copy for wavefronts. One is read and updated in each cycle, the same one too.
module hw266_cabac_contexts
  import hw266_cabac_core_pkg::*;
  import hw266_cabac_tables_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  ctx_idx_t ctx_idx_i,
    output odds_t    odds_o,
    input  logic     decides_i,
    input  logic     bin_i,

    // Each is for the context of ctx_idx_i. A new value can be read 2 cycles later.
    input logic              initialises_i,
    input logic              stores_i,
    input logic              synchronises_i,
    input logic        [1:0] init_type_i,
    input logic signed [6:0] qp_i
);
  function automatic odds_t odds_of(estimate_t estimate);
    logic [5:0] high = 6'((15'(estimate.slow) + {1'b0, estimate.fast, 4'd0}) >> 9);
    return {high[5], high[4:0] ^ {5{high[5]}}};
  endfunction

  // A new value waits here for a cycle, for each value of the bin.
  estimate_t outcomes_q[2], latest, current;
  ctx_idx_t latest_idx_q;
  logic has_latest_q, bin_q, is_latest;

  // They are read without a clock, since the context of a bin can depend on the bin before.
  estimate_t estimates_q[Contexts];
  (* ram_style = "distributed" *) odds_t odds_q[Contexts];

  assign latest = bin_q ? outcomes_q[1] : outcomes_q[0];
  assign is_latest = has_latest_q && latest_idx_q == ctx_idx_i;
  assign current = is_latest ? latest : estimates_q[ctx_idx_i];
  assign odds_o = is_latest ? odds_of(latest) : odds_q[ctx_idx_i];

  always_ff @(posedge clk_i) begin
    if (has_latest_q) estimates_q[latest_idx_q] <= latest;
    if (has_latest_q) odds_q[latest_idx_q] <= odds_of(latest);
  end

  estimate_t stored;

  hw266_ram #(
      .Width($bits(estimate_t)),
      .Depth(Contexts)
  ) u_stored (
      .clk_i,
      .write_i     (stores_i),
      .write_addr_i(ctx_idx_i),
      .write_data_i(current),
      .read_i      (synchronises_i),
      .read_addr_i (ctx_idx_i),
      .read_data_o (stored)
  );

  logic initialises_q, synchronises_q;
  logic [5:0] init_value_q;
  logic signed [6:0] from_16_q;
  ctx_idx_t loaded_idx_q;

  function automatic estimate_t initial_estimate();
    logic signed [10:0] slope = 11'(init_value_q[5:3]) - 11'sd4;
    logic signed [10:0] offset = {4'd0, init_value_q[2:0], 4'd1} + {7'd0, init_value_q[2:0], 1'b0};
    logic signed [10:0] state = (slope * 11'(from_16_q) >>> 1) + offset;
    logic [6:0] clipped = state < 1 ? 7'd1 : state > 127 ? 7'd127 : 7'(state);
    return {clipped, 3'd0, clipped, 7'd0};
  endfunction

  // Toward 1 an estimate gains a share of what it lacks, which is its complement.
  function automatic estimate_t adapted(estimate_t from, logic [3:0] shift_idx, logic bin);
    logic [3:0] fast_shift = 4'(shift_idx[3:2]) + 4'd2;
    logic [3:0] slow_shift = 4'(shift_idx[1:0]) + 4'd3 + fast_shift;
    estimate_t after_0 = {from.fast - (from.fast >> fast_shift), from.slow - (from.slow >> slow_shift)};
    estimate_t after_1 = {from.fast + (~from.fast >> fast_shift), from.slow + (~from.slow >> slow_shift)};
    return bin ? after_1 : after_0;
  endfunction

  always_ff @(posedge clk_i) begin
    if (initialises_i) begin
      init_value_q <= 6'(InitValues[ctx_idx_i] >> (init_type_i[1] ? 12 : init_type_i[0] ? 6 : 0));
      from_16_q <= (qp_i < 0 ? 7'sd0 : qp_i) - 7'sd16;
    end
    loaded_idx_q <= ctx_idx_i;
    latest_idx_q <= initialises_q || synchronises_q ? loaded_idx_q : ctx_idx_i;
    bin_q <= decides_i && bin_i;
    outcomes_q[1] <= adapted(current, ShiftIndices[ctx_idx_i], 1'b1);
    if (initialises_q) outcomes_q[0] <= initial_estimate();
    else if (synchronises_q) outcomes_q[0] <= stored;
    else outcomes_q[0] <= adapted(current, ShiftIndices[ctx_idx_i], 1'b0);
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {initialises_q, synchronises_q, has_latest_q} <= '0;
    end else begin
      initialises_q  <= initialises_i;
      synchronises_q <= synchronises_i;
      has_latest_q   <= decides_i || initialises_q || synchronises_q;
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(3) u_reset_check (clk_i, rst_ni, {initialises_q, synchronises_q, has_latest_q});
`endif
endmodule
