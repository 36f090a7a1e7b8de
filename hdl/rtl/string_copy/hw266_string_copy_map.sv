// The index map of hw266_string_copy: takes a step of 1 to 4 indices a cycle, and gives aligned words of 4.
//
// 1. Fetch: reads the two words that hold the reference.
// 2. Copy: picks each lane's index, and shifts the step into the history.
// 3. Store: a word that is now whole leaves the history for the RAM and the output.
//
// So up to 11 indices before a step are not in the RAM when it fetches, and a copy from near by takes its indices
// from the history. One from less than 4 back overlaps itself, and repeats its pattern across the lanes.
module hw266_string_copy_map #(
    parameter int unsigned IndexBits = 7,
    parameter int unsigned PositionBits = 12
) (
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,  // nothing moves without it

    input logic                    step_valid_i,
    input logic [PositionBits-1:0] position_i,
    input logic [             1:0] last_lane_i,
    input logic                    is_literal_i,
    input logic [   IndexBits-1:0] literal_i,
    input logic [PositionBits-1:0] distance_i,
    input logic                    ends_map_i,

    output logic                      word_valid_o,
    output logic [3:0][IndexBits-1:0] word_o,
    output logic                      word_last_o
);
  // Those 11, and the 4 by which a fetch looks ahead for its second word.
  localparam int unsigned HistoryLength = 16;
  localparam int unsigned WordBits = PositionBits - 2;

  typedef logic [IndexBits-1:0] index_t;
  typedef logic [$clog2(HistoryLength)-1:0] age_t;

  typedef struct packed {
    logic                    is_literal;
    logic                    is_near;
    index_t                  literal;
    age_t [3:0]              ages;          // where each lane's reference is in the history
    logic [2:0]              first_fetched; // where lane 0's is in the two words
    logic [1:0]              last_lane;
    logic [PositionBits-1:0] position;
    logic                    ends_map;
  } step_t;

  // 1. Fetch.
  logic [PositionBits-1:0] source;
  step_t step_d, step_q;
  logic step_valid_q, fetches;

  assign source  = position_i - distance_i;
  assign fetches = advance_i && step_valid_i && !step_d.is_near;

  always_comb begin
    step_d.is_literal = is_literal_i;
    step_d.is_near = is_literal_i || distance_i <= PositionBits'(HistoryLength);
    step_d.literal = literal_i;
    for (int lane = 0; lane < 4; lane++) begin
      unique case (age_t'(distance_i))
        age_t'(1): step_d.ages[lane] = '0;
        age_t'(2): step_d.ages[lane] = age_t'(1 - lane % 2);
        age_t'(3): step_d.ages[lane] = age_t'(2 - lane % 3);
        default:   step_d.ages[lane] = age_t'(distance_i) - age_t'(1 + lane);
      endcase
    end
    step_d.first_fetched = source[2:0];
    step_d.last_lane = last_lane_i;
    step_d.position = position_i;
    step_d.ends_map = ends_map_i;
  end

  // Even and odd words have a bank each, so any 4 neighbours are one read.
  index_t [7:0] fetched;
  logic [WordBits-1:0] word_address_q;

  for (genvar bank = 0; bank < 2; bank++) begin : gen_bank
    hw266_ram #(
        .Width($bits(word_o)),
        .Depth(2 ** (WordBits - 1))
    ) u_ram (
        .clk_i,
        .write_i     (advance_i && word_valid_o && word_address_q[0] == 1'(bank)),
        .write_addr_i(word_address_q[WordBits-1:1]),
        .write_data_i(word_o),
        .read_i      (fetches),
        .read_addr_i (source[PositionBits-1:3] + (WordBits - 1)'(bank == 0 && source[2])),
        .read_data_o (fetched[4*bank+:4])
    );
  end

  // 2. Copy. The newest index has age 0.
  index_t [HistoryLength-1:0] history_q;
  index_t [HistoryLength+3:0] extended;
  logic [1:0] surplus_q;

  assign extended[HistoryLength+3:4] = history_q;
  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    index_t near;
    assign near = lane == 0 && step_q.is_literal ? step_q.literal : history_q[step_q.ages[lane]];
    assign extended[3-lane] = step_q.is_near ? near : fetched[3'(step_q.first_fetched+3'(lane))];

    // 3. Store. The indices that belong to the next word are the newest.
    assign word_o[lane] = history_q[age_t'(surplus_q)+age_t'(3-lane)];
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      step_q <= step_d;
      word_address_q <= step_q.position[PositionBits-1:2];
      surplus_q <= step_q.position[1:0] + step_q.last_lane + 2'd1;
      word_last_o <= step_q.ends_map;
    end
    for (int lanes = 1; lanes <= 4; lanes++) begin
      if (advance_i && step_valid_q && step_q.last_lane == 2'(lanes - 1)) history_q <= extended[4-lanes+:HistoryLength];
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step_valid_q <= 1'b0;
      word_valid_o <= 1'b0;
    end else if (advance_i) begin
      step_valid_q <= step_valid_i;
      word_valid_o <= step_valid_q && 3'(step_q.position[1:0]) + 3'(step_q.last_lane) >= 3'd3;
    end
  end
endmodule
