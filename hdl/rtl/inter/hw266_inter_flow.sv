// vx and vy of BDOF for each 4x4 samples of a strip. It takes a row a cycle, and never waits.
// They are given 7 cycles after the row below them, or after their last row at the end of the strip.
module hw266_inter_flow
  import hw266_inter_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // By list, and by column from one to the left of the strip. At the edge of the block, that edge repeats.
    input logic                 valid_i,
    input logic [1:0][5:0][11:0] samples_i,      // the high bits
    input logic [1:0][5:0][10:0] gradients_h_i,
    input logic [1:0][5:0][10:0] gradients_v_i,
    input logic [3:0]           row_i,
    input logic                 is_last_row_i,
    input logic                 skips_i,

    output logic  valid_o,
    output flow_t flow_o
);
  // sGx2, sGy2, sGxGy, sGxdI and sGydI.
  localparam int Gx2 = 0, Gy2 = 1, GxGy = 2, GxdI = 3, GydI = 4, Terms = 5;

  typedef logic signed [12:0] term_t;
  typedef logic signed [18:0] sum_t;

  logic [7:1] valid_q;
  logic [6:1] skips_q;
  logic [2:1] is_first_q, is_last_q, begins_four_q;
  term_t terms_q[Terms][6];
  sum_t row_sums_q[Terms], above_q[Terms], partial_q[Terms], sums_q[Terms], mixed_q[2];
  logic signed [23:0] change_v_q[2], shifted_h_q, product_q, numerator_q;
  logic [4:0] log2_gy2_q[3];
  logic has_gx2_q, has_gy2_q[3];
  logic signed [4:0] vx_q[2];

  function automatic term_t times_sign(term_t value, term_t of);
    return of == '0 ? term_t'(0) : of[12] ? -value : value;
  endfunction

  function automatic logic [4:0] floor_log2(sum_t value);
    floor_log2 = '0;
    for (int at = 1; at < 17; at++) if (value[at]) floor_log2 = 5'(at);
  endfunction

  function automatic logic [4:0] limited(logic signed [23:0] value);
    return value > 15 ? 5'd15 : value < -15 ? -5'd15 : 5'(value);
  endfunction

  logic completes_sums;
  assign completes_sums = is_last_q[2] || (begins_four_q[2] && !is_first_q[2]);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else valid_q <= {valid_q[6:3], valid_q[2] && completes_sums, valid_q[1], valid_i};
  end

  always_ff @(posedge clk_i) begin
    skips_q <= {skips_q[5:1], skips_i};
    is_first_q <= {is_first_q[1], row_i == '0};
    is_last_q <= {is_last_q[1], is_last_row_i};
    begins_four_q <= {begins_four_q[1], row_i[1:0] == '0};
    if (valid_i) begin
      for (int x = 0; x < 6; x++) begin
        term_t gradient_h, gradient_v, change;
        gradient_h = (term_t'($signed(gradients_h_i[0][x])) + term_t'($signed(gradients_h_i[1][x]))) >>> 1;
        gradient_v = (term_t'($signed(gradients_v_i[0][x])) + term_t'($signed(gradients_v_i[1][x]))) >>> 1;
        change = term_t'($signed(samples_i[1][x])) - term_t'($signed(samples_i[0][x]));
        terms_q[Gx2][x]  <= times_sign(gradient_h, gradient_h);
        terms_q[Gy2][x]  <= times_sign(gradient_v, gradient_v);
        terms_q[GxGy][x] <= times_sign(gradient_h, gradient_v);
        terms_q[GxdI][x] <= times_sign(change, gradient_h);
        terms_q[GydI][x] <= times_sign(change, gradient_v);
      end
    end
    if (valid_q[1]) begin
      for (int term = 0; term < Terms; term++) begin
        logic signed [15:0] sum;
        sum = '0;
        for (int x = 0; x < 6; x++) sum += 16'(terms_q[term][x]);
        row_sums_q[term] <= sum_t'(sum);
      end
    end
    // The sums are over 6 rows, in which the first and the last of the strip count twice.
    if (valid_q[2]) begin
      for (int term = 0; term < Terms; term++) begin
        above_q[term] <= row_sums_q[term];
        sums_q[term] <= partial_q[term] + (row_sums_q[term] << is_last_q[2]);
        partial_q[term] <=
            row_sums_q[term] + (is_first_q[2] ? row_sums_q[term] : begins_four_q[2] ? above_q[term] : partial_q[term]);
      end
    end
    if (valid_q[3]) begin
      shifted_h_q <= 24'(sums_q[GxdI]) <<< 2 >>> floor_log2(sums_q[Gx2]);
      has_gx2_q <= sums_q[Gx2] != '0;
      mixed_q[0] <= sums_q[GxGy];
      change_v_q[0] <= 24'(sums_q[GydI]) <<< 2;
      log2_gy2_q[0] <= floor_log2(sums_q[Gy2]);
      has_gy2_q[0] <= sums_q[Gy2] != '0;
    end
    // The next sums come no sooner than 3 cycles after these, so a register can serve two stages.
    if (valid_q[4]) begin
      vx_q[0] <= has_gx2_q ? limited(shifted_h_q) : '0;
      mixed_q[1] <= mixed_q[0];
      change_v_q[1] <= change_v_q[0];
      log2_gy2_q[1] <= log2_gy2_q[0];
      has_gy2_q[1] <= has_gy2_q[0];
    end
    if (valid_q[5]) product_q <= 24'(mixed_q[1]) * 24'(vx_q[0]);
    if (valid_q[6]) begin
      numerator_q <= change_v_q[1] - (product_q >>> 1);
      vx_q[1] <= skips_q[6] ? '0 : vx_q[0];
      log2_gy2_q[2] <= log2_gy2_q[1];
      has_gy2_q[2] <= has_gy2_q[1] && !skips_q[6];
    end
  end

  assign valid_o = valid_q[7];
  assign flow_o = {has_gy2_q[2] ? limited(numerator_q >>> log2_gy2_q[2]) : 5'd0, vx_q[1]};
endmodule
