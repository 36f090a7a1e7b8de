// The temporal candidates of a unit: at its bottom right corner, at its centre, and at the displaced centre of SbTMVP.
// It looks up one list of one of them a cycle, in the schedule of the scan.
module hw266_motion_temporal
  import hw266_motion_core_pkg::*;
(
    input logic clk_i,

    input logic [2:0] ctb_log2_size_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input area_t      area_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input step_t      step_i,

    output lookup_t lookup_o,
    input  logic    found_i,
    input  mv_t     mv_i,

    output motion_info_t bottom_right_o,  // from StepTemporal on
    output motion_info_t candidate_o,     // likewise
    output motion_info_t centre_o         // from StepCentre on
);
  localparam step_t Latency = step_t'(TemporalLatency);
  localparam step_t LooksAtCentre = 5'd2, LooksAtDisplaced = StepA1 + 5'd1;

  logic [5:0] width, height;
  logic is_corner, is_large;

  assign width = cells_in(area_i.size.width);
  assign height = cells_in(area_i.size.height);
  assign is_corner = step_i < LooksAtCentre;
  assign is_large = 4'(area_i.size.width) + 4'(area_i.size.height) > 4'd5;
  assign lookup_o = '{
          subblock: step_i >= LooksAtDisplaced,
          ref_list: step_i inside {5'd1, LooksAtCentre + 5'd1, LooksAtDisplaced + 5'd1},
          y: 6'(area_i.y) + (is_corner ? height : height >> 1),
          x: (6'(area_i.x) & (cells_in(ctb_log2_size_i) - 1'b1)) + (is_corner ? width : width >> 1)
      };

  logic [1:0] has_corner_q, has_candidate_q, has_centre_q;
  mv_t [1:0] corner_q, candidate_q, centre_q;

  always_ff @(posedge clk_i) begin
    for (int l = 0; l < 2; l++) begin
      if (step_i == Latency + step_t'(l)) {has_corner_q[l], corner_q[l]} <= {found_i, mv_i};
      if (step_i == Latency + LooksAtCentre + step_t'(l)) begin
        has_candidate_q[l] <= is_large && (has_corner_q[l] || found_i);
        candidate_q[l] <= has_corner_q[l] ? corner_q[l] : mv_i;
      end
      if (step_i == Latency + LooksAtDisplaced + step_t'(l)) {has_centre_q[l], centre_q[l]} <= {found_i, mv_i};
    end
  end

  assign bottom_right_o = '{used: has_corner_q, mv: corner_q, default: '0};
  assign candidate_o = '{used: has_candidate_q, mv: candidate_q, default: '0};
  assign centre_o = '{used: has_centre_q, mv: centre_q, default: '0};
endmodule
