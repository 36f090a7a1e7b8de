// One sample of the final prediction: the correction of PROF or BDOF in each lane, and then their weighted sum.
// It has 5 register stages, and never waits.
module hw266_inter_blend
  import hw266_inter_core_pkg::*;
#(
    parameter int unsigned SampleBits = 10
) (
    input logic       clk_i,
    input logic [4:0] loads_i, // each stage

    input logic [SampleBits-1:0] white_i,

    // By lane of the vectors. All are signed.
    input logic [1:0][15:0]     samples_i,
    input logic [1:0][1:0][10:0] gradients_i,  // and then by axis
    input logic [1:0][1:0][5:0] motion_i,

    // Each comes with the stage that needs it: 1, 2, 3 and 4.
    input logic                is_bdof_i,
    input logic        [1:0][8:0] weights_i,
    input logic        [3:0]   shift_i,    // one less than the whole
    input logic signed [13:0]  offset_i,   // in halves

    output logic [SampleBits-1:0] sample_o
);
  localparam int ProfLimit = 8192;

  logic signed [27:0] halves_q;

  for (genvar lane = 0; lane < 2; lane++) begin : gen_lane
    prediction_t sample_q;
    logic signed [16:0] products_q[2];
    logic signed [17:0] corrected_q;
    logic signed [26:0] weighted_q;

    always_ff @(posedge clk_i) begin
      if (loads_i[0]) begin
        sample_q <= samples_i[lane];
        for (int axis = 0; axis < 2; axis++) begin
          products_q[axis] <= 17'($signed(gradients_i[lane][axis])) * 17'($signed(motion_i[lane][axis]));
        end
      end
      if (loads_i[1]) begin
        logic signed [17:0] change, sum;
        change = 18'(products_q[0]) + 18'(products_q[1]);
        if (!is_bdof_i && change[17:13] != {5{change[17]}}) change = change[17] ? -18'(ProfLimit) : 18'(ProfLimit - 1);
        sum = 18'(sample_q) + change;
        // What PROF has refined is a prediction of 16 bits again.
        corrected_q <= (is_bdof_i ? sum : 18'(prediction_t'(sum))) + 18'(Bias);
      end
      if (loads_i[2]) weighted_q <= 27'(corrected_q) * 27'($signed(weights_i[lane]));
    end
  end

  always_ff @(posedge clk_i) begin
    if (loads_i[3]) halves_q <= (28'(gen_lane[0].weighted_q) + 28'(gen_lane[1].weighted_q)) >>> shift_i;
    if (loads_i[4]) begin
      logic signed [27:0] sum;
      sum = (halves_q + 28'(offset_i)) >>> 1;
      sample_o <= sum[27] ? '0 : |(sum & ~28'(white_i)) ? white_i : SampleBits'(sum);
    end
  end
endmodule
