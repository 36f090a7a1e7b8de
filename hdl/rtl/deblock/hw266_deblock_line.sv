// Filters one line across an edge in `LineStages` register stages.
//
// Every filter gives each sample a change and a bound for it, so the last stages serve them all.
module hw266_deblock_line
  import hw266_deblock_core_pkg::*;
  import hw266_deblock_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic advance_i,

    input logic                             valid_i,
    input logic [1:0][7:0][MaxBitDepth-1:0] line_i,  // by side, and by distance from the edge
    input decision_t                        decision_i,
    input logic [MaxBitDepth-1:0]           tc_i,
    input logic [1:0]                       is_palette_i,
    input logic [4:0]                       bit_depth_i,

    output logic [1:0][6:0][MaxBitDepth-1:0] line_o,
    output logic [1:0][6:0]                  changes_o
);
  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic signed [MaxBitDepth+4:0] sum_t;
  localparam int unsigned Sign = MaxBitDepth + 2;
  typedef logic signed [Sign:0] change_t;
  typedef logic signed [MaxBitDepth+7:0] product_t;

  function automatic sum_t at(int side, int index);
    return sum_t'(line_i[side][index]);
  endfunction

  function automatic change_t limited(change_t change, change_t bound);
    change_t room = change[Sign] ? bound + change : bound - change;
    return !room[Sign] ? change : change[Sign] ? -bound : bound;
  endfunction

  // What one side adds to refMiddle, in sixteenths.
  function automatic sum_t middle_part(int side);
    logic [2:0] own = decision_i.lengths[side], other = decision_i.lengths[1-side];
    sum_t first_two = at(side, 0) + at(side, 1), next_two = at(side, 2) + at(side, 3);
    // Each of the first four counts once, and the lengths choose four more.
    sum_t more_near, more_far;
    if (own == 3'd7 && other != 3'd5) {more_near, more_far} = {at(side, 0) + at(side, 6), at(side, 4) + at(side, 5)};
    else if (own == 3'd7 || other == 3'd7) {more_near, more_far} = {first_two, at(side, 4) + at(side, 5)};
    else if (own == other) {more_near, more_far} = {first_two, at(side, 2) + at(side, 4)};
    else {more_near, more_far} = {first_two, next_two};
    middle_part = (first_two + next_two) + (more_near + more_far);
    if (own == 3'd3 && other == 3'd7) middle_part = ((first_two + at(side, 2)) << 1) + first_two;
  endfunction

  // refP or refQ.
  function automatic sum_t far_reference(int side);
    sum_t last_two;
    unique case (decision_i.lengths[side][2:1])
      2'b11:   last_two = at(side, 7) + at(side, 6);
      2'b10:   last_two = at(side, 5) + at(side, 4);
      default: last_two = at(side, 3) + at(side, 2);
    endcase
    return (last_two + sum_t'(1)) >>> 1;
  endfunction

  // In eighths, what the strong filters make of the three samples next to the edge, less what they have in common.
  function automatic sum_t strong_part(int side, logic [1:0] index);
    sum_t parts[3];
    if (decision_i.filter == FilterChromaStrong) begin
      parts[0] = (at(side, 0) + at(1 - side, 1)) + (at(1 - side, 2) + at(side, 3));
      parts[1] = (at(side, 1) + at(1 - side, 1)) + (at(side, 3) << 1);
      parts[2] = (at(side, 3) + at(side, 2)) + (at(side, 3) << 1);
    end else begin
      parts[0] = (at(side, 1) + at(side, 0)) + (at(1 - side, 0) + at(1 - side, 1));
      parts[1] = (at(side, 1) + at(side, 0)) + (at(1 - side, 0) + at(side, 2));
      parts[2] = (at(side, 3) + at(side, 2)) << 1;
    end
    return parts[index];
  endfunction

  logic [LineStages-1:1] valid_q;
  logic [LineStages:1] moves;
  logic [1:0][6:0][MaxBitDepth-1:0] line_q[1:LineStages-1];
  decision_t decision_q[1:3];
  change_t tc_q[1:3];
  logic [1:0][6:0] changes_q[4:LineStages-1];
  logic [1:0] is_palette;
  logic [4:0] bit_depth;

  assign moves = {valid_q, valid_i} & {LineStages{advance_i}};

  hw266_delay #(
      .Width (2),
      .Stages(3)
  ) u_is_palette (
      .clk_i,
      .advance_i(advance_i),
      .in_i     (is_palette_i),
      .out_o    (is_palette)
  );

  hw266_delay #(
      .Width (5),
      .Stages(LineStages - 1)
  ) u_bit_depth (
      .clk_i,
      .advance_i(advance_i),
      .in_i     (bit_depth_i),
      .out_o    (bit_depth)
  );

  always_ff @(posedge clk_i) begin
    if (advance_i) valid_q <= {valid_q[LineStages-2:1], valid_i};
    if (moves[1]) {line_q[1], decision_q[1], tc_q[1]} <= {line_i[1][6:0], line_i[0][6:0], decision_i, change_t'(tc_i)};
    for (int stage = 2; stage < LineStages; stage++) if (moves[stage]) line_q[stage] <= line_q[stage-1];
    for (int stage = 2; stage <= 3; stage++) begin
      if (moves[stage]) {decision_q[stage], tc_q[stage]} <= {decision_q[stage-1], tc_q[stage-1]};
    end
  end

  // Stages 1 to 3: the sums of each filter.
  sum_t middle_parts_q[2], common_q[2], strong_parts_q[2][3], near_step_q, far_step_q, step_tens_q;
  change_t far_q[1:2][2], span_q[2], strong_q[2:3][2][3], step_q, limited_step_q, second_q[1:3][2];
  change_t from_far_q[2][7];
  product_t products_q[2][7];
  logic is_own_step_q;

  always_ff @(posedge clk_i) begin
    if (moves[1]) begin
      for (int side = 0; side < 2; side++) begin
        middle_parts_q[side] <= middle_part(side);
        far_q[1][side] <= change_t'(far_reference(side));
        common_q[side] <= (at(side, 2) + at(side, 1)) + (at(side, 0) + at(1 - side, 0)) + sum_t'(4);
        for (int index = 0; index < 3; index++) strong_parts_q[side][index] <= strong_part(side, 2'(index));
        second_q[1][side] <= change_t'(((at(side, 2) + at(side, 0) + sum_t'(1)) >>> 1) - at(side, 1));
      end
      near_step_q <= at(1, 0) - at(0, 0);
      far_step_q  <= at(1, 1) - at(0, 1);
    end
    if (moves[2]) begin
      for (int side = 0; side < 2; side++) begin
        span_q[side] <= change_t'((middle_parts_q[0] + middle_parts_q[1] + sum_t'(8)) >>> 4) - far_q[1][side];
        far_q[2][side] <= far_q[1][side];
        second_q[2][side] <= second_q[1][side];
        for (int index = 0; index < 3; index++) begin
          strong_q[2][side][index] <=
              change_t'((common_q[side] + strong_parts_q[side][index]) >>> 3) - change_t'(line_q[1][side][index]);
        end
      end
      if (decision_q[1].filter == FilterWeak) begin
        step_q <= change_t'(((near_step_q <<< 3) + near_step_q + sum_t'(8) - ((far_step_q <<< 1) + far_step_q)) >>> 4);
      end else begin
        step_q <= change_t'(((near_step_q <<< 2) + sum_t'(4) - far_step_q) >>> 3);
      end
      step_tens_q <= (sum_t'(tc_q[1]) <<< 3) + (sum_t'(tc_q[1]) <<< 1);
    end
    if (moves[3]) begin
      for (int side = 0; side < 2; side++) begin
        for (int index = 0; index < 7; index++) begin
          products_q[side][index] <=
              product_t'(span_q[side]) * product_t'(long_weight({decision_q[2].lengths[side][2:1], 3'(index)}));
          from_far_q[side][index] <= far_q[2][side] - change_t'(line_q[2][side][index]);
        end
        second_q[3][side] <= second_q[2][side];
        for (int index = 0; index < 3; index++) strong_q[3][side][index] <= strong_q[2][side][index];
      end
      limited_step_q <= limited(step_q, tc_q[2]);
      // A step of 10 tC or more belongs to the picture.
      is_own_step_q <= decision_q[2].filter == FilterWeak &&
          (step_q[Sign] ? -sum_t'(step_q) : sum_t'(step_q)) >= step_tens_q;
    end
  end

  function automatic change_t change_of(int side, int index);
    change_t step = side == 0 ? limited_step_q : -limited_step_q;
    change_t toward_middle = change_t'((products_q[side][index] + product_t'(32)) >>> 6);
    unique case (decision_q[3].filter)
      FilterLong: change_of = toward_middle + from_far_q[side][index];
      FilterStrong, FilterChromaStrong: change_of = strong_q[3][side][index%3];
      default: change_of = index == 0 ? step : (second_q[3][side] + step) >>> 1;
    endcase
  endfunction

  // In halves of tC.
  function automatic logic [2:0] bound_of(int side, int index);
    unique case (decision_q[3].filter)
      FilterLong: bound_of = long_clip({decision_q[3].lengths[side][2:1], 3'(index)});
      FilterStrong: bound_of = 3'(6 - 2 * index);
      FilterWeak: bound_of = index == 0 ? 3'd2 : 3'd1;
      default: bound_of = 3'd2;
    endcase
  endfunction

  function automatic change_t halves_of_tc(logic [2:0] halves);
    sum_t half = sum_t'(tc_q[3]);
    return change_t'(((halves[2] ? half <<< 2 : '0) + (halves[1] ? half <<< 1 : '0) + (halves[0] ? half : '0)) >> 1);
  endfunction

  function automatic sample_t clipped(change_t value);
    sample_t white = ~(sample_t'('1) << bit_depth);
    return value[Sign] ? '0 : |(value & ~change_t'(white)) ? white : sample_t'(value);
  endfunction

  // Stages 4 to 6: the change of each sample, its bound, and the clip.
  change_t change_q[2][7], bound_q[2][7], bounded_q[2][7];

  always_ff @(posedge clk_i) begin
    if (moves[4]) begin
      for (int side = 0; side < 2; side++) begin
        for (int index = 0; index < 7; index++) begin
          change_q[side][index] <= change_of(side, index);
          bound_q[side][index] <= halves_of_tc(bound_of(side, index));
          changes_q[4][side][index] <= 3'(index) < decision_q[3].lengths[side] && !is_palette[side] && !is_own_step_q;
        end
      end
    end
    if (moves[5]) begin
      for (int side = 0; side < 2; side++) begin
        for (int index = 0; index < 7; index++) begin
          bounded_q[side][index] <= limited(change_q[side][index], bound_q[side][index]);
        end
      end
      changes_q[5] <= changes_q[4];
    end
    if (moves[6]) begin
      for (int side = 0; side < 2; side++) begin
        for (int index = 0; index < 7; index++) begin
          line_o[side][index] <= clipped(change_t'(line_q[5][side][index]) + bounded_q[side][index]);
        end
      end
      changes_o <= changes_q[5];
    end
  end
endmodule
