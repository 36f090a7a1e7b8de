// Adds the differences of one control point to its predictors, in both lists. The sums come 1 cycle later.
module hw266_motion_differences
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
(
    input logic clk_i,

    input logic           enable_i,
    input logic           symmetric_i,
    input logic     [2:0] amvr_shift_i,
    input mvd_t           mvd_i,
    input corners_t [1:0] predictors_i,
    input logic     [1:0] point_i,

    output mv_t [1:0] mv_o
);
  for (genvar l = 0; l < 2; l++) begin : gen_list
    for (genvar axis = 0; axis < 2; axis++) begin : gen_axis
      logic [2:0][MvBits-1:0] sent;
      logic [MvBits-1:0] first, other, predictor_q, difference_q;

      assign sent  = axis == 0 ? mvd_i.x[3*l+:3] : mvd_i.y[3*l+:3];
      assign first = l == 1 && symmetric_i ? -(axis == 0 ? mvd_i.x[0] : mvd_i.y[0]) : sent[0];
      assign other = point_i == 2'd1 ? sent[1] : point_i == 2'd2 ? sent[2] : '0;

      always_ff @(posedge clk_i) begin
        if (enable_i) begin
          predictor_q  <= MvBits'(at_precision(predictors_i[l][point_i][axis], amvr_shift_i));
          difference_q <= first + other;
        end
      end

      assign mv_o[l][axis] = predictor_q + (difference_q << amvr_shift_i);
    end
  end
endmodule
