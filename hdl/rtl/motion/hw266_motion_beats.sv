// What a subblock or a cell gives to each output and to later units. It is combinational.
module hw266_motion_beats
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
  import hw266_unit_scan_pkg::*;
(
    /* verilator lint_off UNUSEDSIGNAL */
    input cmd_t         cmd_i,
    input derived_t     unit_i,
    input entry_t [1:0] references_i,     // of the cell
    /* verilator lint_on UNUSEDSIGNAL */
    input area_t        area_i,
    input logic         stores_motion_i,
    input logic         is_subblock_i,
    input offset_t      at_i,
    input motion_info_t motion_i,

    output logic     has_vectors_o,
    output vectors_t vectors_o,
    output logic     has_motion_o,
    output motion_t  motion_o,
    output logic     is_kept_o,
    output kept_t    kept_o,

    output logic        is_edge_o,
    output logic [13:0] x_o,
    output logic [ 4:0] y_o,        // in the CTU
    output neighbour_t  cell_o
);
  offset_t last;
  logic [1:0] refers;
  logic is_ibc, is_gpm, is_uniform, is_first;

  assign is_ibc = cmd_i.op inside {OpIbc, OpIbcMerge};
  assign is_gpm = unit_i.kind == KindGpm;
  assign is_uniform = unit_i.kind == KindTranslation;
  assign is_first = at_i == '0;
  assign refers = is_ibc ? '0 : motion_i.used;
  assign last = offsets_in(area_i.size);
  assign x_o = cmd_i.x[15:2] + 14'(at_i.x);
  assign y_o = area_i.y + at_i.y;

  assign has_vectors_o = is_uniform || is_gpm ? is_first && refers != '0 : is_subblock_i;
  assign has_motion_o = !is_subblock_i && motion_i.used != '0;
  assign is_kept_o = stores_motion_i && !is_subblock_i && (is_uniform ? is_first : !x_o[0] && !y_o[0]);
  assign is_edge_o = !is_subblock_i && (at_i.x == last.x || at_i.y == last.y);

  always_comb begin
    vectors_o = '0;
    for (int lane = 0; lane < 2; lane++) begin
      /* verilator lint_off UNUSEDSIGNAL */
      automatic motion_info_t source = !is_gpm ? motion_i : lane == 0 ? unit_i.motion : unit_i.second;
      /* verilator lint_on UNUSEDSIGNAL */
      automatic logic l = is_gpm ? source.used[1] : 1'(lane);
      vectors_o.used[lane] = source.used[l];
      vectors_o.ref_list[lane] = l && source.used[l];
      vectors_o.ref_idx[lane] = source.ref_idx[l];
      {vectors_o.mv_y[lane], vectors_o.mv_x[lane]} = source.mv[l];
    end
  end

  always_comb begin
    motion_o = '0;
    motion_o.used = motion_i.used;
    kept_o.dmvr = unit_i.dmvr;
    kept_o.size = is_uniform ? area_i.size : square(3'd2);
    kept_o.x = x_o;
    kept_o.y = cmd_i.y[15:2] + 14'(at_i.y);
    kept_o.used = refers;
    kept_o.mv = is_ibc ? '0 : motion_i.mv;
    for (int l = 0; l < 2; l++) begin
      motion_o.picture[l] = refers[l] ? references_i[l].picture : '0;
      {motion_o.mv_y[l], motion_o.mv_x[l]} = motion_i.mv[l];
      kept_o.long_term[l] = refers[l] && references_i[l].long_term;
      kept_o.distance[l] = refers[l] ? references_i[l].distance : '0;
    end
  end

  assign cell_o = '{
          corners: unit_i.corners,
          area: area_i,
          six_parameter: unit_i.six_parameter,
          affine: unit_i.kind == KindAffine,
          ibc: is_ibc,
          candidate: '{picture: motion_o.picture, motion: motion_i}
      };
endmodule
