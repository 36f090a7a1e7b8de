// Scales a vector that spans the POC distance td to span tb. It takes one a cycle, and gives it 5 cycles later.
module hw266_motion_scaler
  import hw266_motion_core_pkg::*;
  import hw266_motion_tables_pkg::*;
(
    input logic clk_i,

    input  logic     advance_i,
    input  logic     found_i,
    input  scaling_t scaling_i,
    output logic     found_o,
    output mv_t      mv_o        // 0 unless it is found
);
  localparam logic signed [12:0] UnitFactor = 13'sd256;

  logic [3:0] found_q;
  logic [1:0] unscaled_q;
  logic [2:0][1:0][MvBits:0] mv_q;
  logic [14:0] abs_tx_q;
  logic signed [8:0] tb_q;  // with the sign of td
  logic signed [23:0] ratio_q;
  logic signed [17:0] factor;
  logic signed [12:0] factor_q;  // distScaleFactor
  logic [1:0][31:0] product_q;
  logic [6:0] td_index;

  assign td_index = scaling_i.td[7] ? ~scaling_i.td[6:0] : scaling_i.td[6:0] - 1'b1;
  assign factor = 18'((ratio_q + 24'sd32) >>> 6);

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      {found_o, found_q} <= {found_q, found_i};
      unscaled_q <= {unscaled_q[0], scaling_i.unscaled || scaling_i.td == scaling_i.tb};
      mv_q <= {mv_q[1:0], scaling_i.mv};

      abs_tx_q <= Reciprocals[td_index];
      tb_q <= scaling_i.td[7] ? -9'($signed(scaling_i.tb)) : 9'($signed(scaling_i.tb));

      ratio_q <= 24'(tb_q) * 24'($signed({1'b0, abs_tx_q}));

      if (unscaled_q[1]) factor_q <= UnitFactor;
      else if (factor[17:12] == {6{factor[17]}}) factor_q <= 13'(factor);
      else factor_q <= {factor[17], {12{!factor[17]}}};

      for (int axis = 0; axis < 2; axis++) begin
        product_q[axis] <= 32'($signed(mv_q[2][axis])) * 32'(factor_q);
        mv_o[axis] <= found_q[3] ? clipped(rounded(WideBits'($signed(product_q[axis])), 8)) : '0;
      end
    end
  end
endmodule
