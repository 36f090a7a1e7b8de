// Takes the parameters of each picture and CTU, has the blocks of each VPDU collected, and hands the VPDU on.
// A picture begins when the one before it has left, so its parameters and filters never change under a stage.
module hw266_filter_control
  import hw266_filter_pkg::*;
  import hw266_filter_stage_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic     picture_valid_i,
    output logic     picture_ready_o,
    input  picture_t picture_i,

    input  logic  ladf_valid_i,
    output logic  ladf_ready_o,
    input  ladf_t ladf_i,

    // The beats of these go to other modules.
    input  logic lmcs_valid_i,
    output logic lmcs_ready_o,
    input  logic aps_valid_i,
    output logic aps_ready_o,
    input  logic ctu_valid_i,
    output logic ctu_ready_o,
    input  logic sao_valid_i,
    output logic sao_ready_o,
    input  logic alf_valid_i,
    output logic alf_ready_o,

    output picture_t picture_o,
    output ladf_t    ladf_o,
    output vpdu_t    vpdu_o,

    output logic begins_o,     // the blocks of the VPDU may come
    input  logic collected_i,
    output logic vpdu_valid_o,
    input  logic vpdu_ready_i,
    input  logic leaves_i      // the last beat of a VPDU leaves the filter
);
  typedef enum logic [3:0] {
    Command,
    Picture,
    Ladf,
    Lmcs,
    Aps,
    Place,
    Ctu,
    Sao,
    Alf,
    Blocks,
    Collected
  } state_e;

  localparam logic [8:0] LmcsBins = 9'd16, Planes = 9'd3;

  state_e state_q;
  cmd_t cmd_q;
  logic [8:0] beats_q;  // that are still to come in this state
  logic [2:0] inside_q;  // the VPDUs that were handed on and have not left
  logic half_q, hands_on, begins_ctu, counts;

  assign cmd_ready_o = state_q == Command;
  assign picture_ready_o = state_q == Picture && inside_q == '0;
  assign ladf_ready_o = state_q == Ladf;
  assign lmcs_ready_o = state_q == Lmcs && beats_q != '0;
  assign aps_ready_o = state_q == Aps && beats_q != '0;
  assign ctu_ready_o = state_q == Ctu;
  assign sao_ready_o = state_q == Sao && beats_q != '0;
  assign alf_ready_o = state_q == Alf;
  assign vpdu_valid_o = state_q == Collected;
  assign hands_on = vpdu_valid_o && vpdu_ready_i;
  assign begins_o = state_q == Place ? !begins_ctu : alf_valid_i && alf_ready_o;
  assign counts = (lmcs_valid_i && lmcs_ready_o) || (aps_valid_i && aps_ready_o) || (sao_valid_i && sao_ready_o);

  logic [15:0] ctb_mask, to_right, to_bottom, side;

  assign ctb_mask = ~(16'hffff << picture_o.ctb_log2_size);
  assign begins_ctu = ((cmd_q.x | cmd_q.y) & ctb_mask) == '0;
  assign side = picture_o.ctb_log2_size == 3'd5 ? 16'd32 : 16'd64;
  assign to_right = picture_o.width - cmd_q.x;
  assign to_bottom = picture_o.height - cmd_q.y;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q  <= Command;
      inside_q <= '0;
    end else begin
      inside_q <= inside_q + 3'(hands_on) - 3'(leaves_i);
      unique case (state_q)
        Command: if (cmd_valid_i) state_q <= cmd_i == '0 ? Picture : Place;
        Picture: if (picture_valid_i && picture_ready_o) state_q <= Ladf;
        Ladf: if (ladf_valid_i) state_q <= Lmcs;
        Lmcs: if (!lmcs_ready_o) state_q <= Aps;
        Aps: if (!aps_ready_o) state_q <= Place;
        Place: state_q <= begins_ctu ? Ctu : Blocks;
        Ctu: if (ctu_valid_i) state_q <= Sao;
        Sao: if (!sao_ready_o) state_q <= Alf;
        Alf: if (alf_valid_i) state_q <= Blocks;
        Blocks: if (collected_i) state_q <= Collected;
        default: if (hands_on) state_q <= Command;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (cmd_ready_o) cmd_q <= cmd_i;
    if (picture_valid_i && picture_ready_o) picture_o <= picture_i;
    if (ladf_ready_o) ladf_o <= ladf_i;

    if (counts) beats_q <= beats_q - 1'b1;
    else if (ladf_ready_o) beats_q <= picture_o.loads_lmcs ? LmcsBins : '0;
    else if (state_q == Lmcs && !lmcs_ready_o) beats_q <= picture_o.filters;
    else if (ctu_ready_o) beats_q <= Planes;

    if (ladf_ready_o || hands_on) half_q <= hands_on && !half_q;
    if (state_q == Place) begin
      vpdu_o <= '{
          x: cmd_q.x,
          y: cmd_q.y,
          width_div8: 4'((to_right > side ? side : to_right) >> 3),
          height_div8: 4'((to_bottom > side ? side : to_bottom) >> 3),
          at_left: cmd_q.x == '0,
          at_right: to_right <= side,
          at_ctu_left: (cmd_q.x & ctb_mask) == '0,
          top: cmd_q.y == '0 ? BeyondPicture : (cmd_q.y & ctb_mask) == '0 ? BeyondCtu : BeyondVpdu,
          bottom: to_bottom <= side ? BeyondPicture : ((cmd_q.y + side) & ctb_mask) == '0 ? BeyondCtu : BeyondVpdu,
          half: half_q
      };
    end
  end
endmodule
