// Makes the final prediction of 4 samples a cycle: PROF, BDOF, and the weights of BCW, GPM or the slice's table.
// The part of a unit in a VPDU takes one more cycle, to get its room in the output buffer. A row is written 7 cycles
// after it is taken.
module hw266_inter_weighting
  import hw266_gpm_pkg::*;
  import hw266_inter_core_pkg::*;
  import hw266_inter_pkg::*;
  import hw266_inter_tables_pkg::BcwWeights;
  import hw266_unit_scan_pkg::*;
  import hw266_windows_pkg::halved_axes;
#(
    parameter int unsigned SampleBits = 10
) (
    input logic clk_i,
    input logic rst_ni,

    // They change only while no unit is under way.
    input slice_t           slice_i,
    input logic             loads_reference_i,
    input logic       [4:0] reference_index_i,
    input reference_t       reference_i,

    input  logic unit_valid_i,
    output logic unit_ready_o,
    input  cmd_t unit_i,

    input  logic    block_valid_i,
    output logic    block_ready_o,
    input  placed_t block_i,

    input  logic    row_valid_i,
    output logic    row_ready_o,
    input  graded_t row_i,

    input  logic  flow_valid_i,
    output logic  flow_ready_o,
    input  flow_t flow_i,

    output logic  area_valid_o,
    input  logic  area_ready_i,
    output area_t area_o,

    output logic                       write_o,
    output logic                       ends_area_o,
    output word_t                      word_o,
    output logic [3:0][SampleBits-1:0] samples_o
);
  localparam int unsigned Stages = 7;

  typedef struct packed {
    logic [2:0][7:0] offsets;
    logic [2:0][8:0] weights;
  } weights_t;

  // The rows of the unit's part in the VPDU.
  logic has_room_q, takes, ends_strip, ends_block;
  logic [1:0] strip_q, c_idx, halved;
  logic [4:0] index_q;
  logic [3:0] row;
  log2_size_t size, size_q;
  gpm_line_t line_q;

  assign halved = halved_axes(slice_i.chroma_format_idc);
  assign area_valid_o = unit_valid_i && !has_room_q;
  assign size = at_most({unit_i.log2_height, unit_i.log2_width}, square(3'd6));
  assign area_o.size = size;
  assign area_o.transform_block =
      transform_block(size, unit_i.sbt, unit_i.sbt_quad, unit_i.sbt_horizontal, unit_i.splits_at_32);
  assign area_o.first_unit_blocks = {unit_i.sbt_quad && unit_i.sbt_pos, unit_i.sbt_quad};

  assign takes = has_room_q && block_valid_i && row_valid_i && (!block_i.bdof || flow_valid_i);
  assign row = 4'(index_q >> block_i.chroma);
  assign c_idx = block_i.chroma ? {index_q[0], !index_q[0]} : 2'd0;
  assign ends_strip = index_q == ~(5'h1f << block_i.log2_size.height << block_i.chroma);
  assign ends_block = ends_strip && strip_q == last_strip(block_i.log2_size.width);
  assign row_ready_o = takes;
  assign flow_ready_o = takes && block_i.bdof && &index_q[1:0];
  assign block_ready_o = takes && ends_block;
  assign unit_ready_o = block_ready_o && block_i.ends_unit;

  logic [Stages:1] valid_q, ends_area_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      has_room_q <= 1'b0;
      strip_q <= '0;
      index_q <= '0;
      valid_q <= '0;
    end else begin
      has_room_q <= has_room_q ? !(block_ready_o && block_i.ends_vpdu) : area_valid_o && area_ready_i;
      if (takes) index_q <= ends_strip ? '0 : index_q + 1'b1;
      if (takes && ends_strip) strip_q <= ends_block ? '0 : strip_q + 1'b1;
      valid_q <= {valid_q[Stages-1:1], takes};
    end
  end

  // Stage 1 has what the row takes from its unit, its block and the table. Each index is a stage.
  weights_t weights_q[2][16];
  graded_t row_q[2:1];
  flow_t flow_q;
  logic [3:1] is_bdof_q;
  logic is_gpm_q, is_explicit_q;
  logic [1:0] used_q, c_idx_q;
  logic [2:0] bcw_idx_q, log2_denominator_q;
  logic [1:0][8:0] table_weights_q;
  logic [1:0][7:0] table_offsets_q;
  logic [3:0] column_q;
  logic [5:0] y_q;
  logic signed [17:0] prof_q[2][4][2];  // by lane, column and axis
  word_t word_q[Stages:2];

  // A slope, times the distance of a column or a row from the middle of 4, in halves.
  function automatic logic signed [17:0] from_middle(logic signed [14:0] slope, logic [1:0] at);
    logic signed [17:0] distance = 18'(slope) + (at[1] == at[0] ? 18'(slope) <<< 1 : 18'sd0);
    return at[1] ? distance : -distance;
  endfunction

  always_ff @(posedge clk_i) begin
    if (loads_reference_i) begin
      weights_q[reference_index_i[4]][reference_index_i[3:0]] <= {reference_i.offsets, reference_i.weights};
    end
    if (area_valid_o) begin
      size_q <= size;
      line_q <= gpm_line(unit_i.gpm_partition_idx, unit_i.log2_width, unit_i.log2_height);
    end
    ends_area_q <= {ends_area_q[Stages-1:1], ends_block && block_i.ends_vpdu};
    is_bdof_q <= {is_bdof_q[2:1], block_i.bdof};
    if (takes) begin
      row_q[1] <= row_i;
      flow_q <= flow_i;
      is_gpm_q <= unit_i.kind == KindGpm;
      is_explicit_q <= unit_i.kind != KindGpm && unit_i.bcw_idx == '0;
      bcw_idx_q <= unit_i.bcw_idx;
      log2_denominator_q <= slice_i.log2_weight_denom[block_i.chroma];
      used_q <= block_i.used;
      c_idx_q <= c_idx;
      column_q <= 4'(block_i.place[0] >> 2) + 4'(strip_q);
      y_q <= block_i.place[1] + 6'(row);
      for (int lane = 0; lane < 2; lane++) begin
        weights_t entry;
        entry = block_i.used[lane] ? weights_q[lane][block_i.ref_idx[lane]] : '0;
        table_weights_q[lane] <= entry.weights[c_idx];
        table_offsets_q[lane] <= entry.offsets[c_idx];
        for (int x = 0; x < 4; x++) begin
          prof_q[lane][x][0] <= from_middle(unit_i.d_hor_x[lane], 2'(x)) + from_middle(unit_i.d_hor_y[lane], row[1:0]);
          prof_q[lane][x][1] <= from_middle(unit_i.d_ver_x[lane], 2'(x)) + from_middle(unit_i.d_ver_y[lane], row[1:0]);
        end
      end
    end
  end

  // The later stages.
  logic [1:0][8:0] weights_later_q[3:2];
  logic [3:2] is_gpm_later_q;
  logic [3:0] shift_q[5:2];
  logic signed [13:0] offset_q[6:2];
  logic signed [11:0] distance_q, per_column_q;
  logic [1:0] halves;
  logic [2:0] first_shift;

  assign halves = c_idx_q != 2'd0 ? halved : 2'b00;
  assign first_shift = 3'(slice_i.bit_depth - 5'd8);

  always_ff @(posedge clk_i) begin
    if (valid_q[1]) begin
      logic [8:0] second_weight;
      logic signed [13:0] offsets;
      second_weight = 9'($signed(BcwWeights[bcw_idx_q]));
      offsets = 14'($signed(table_offsets_q[0])) + 14'($signed(table_offsets_q[1]));
      row_q[2] <= row_q[1];
      weights_later_q[2] <= is_explicit_q ? table_weights_q : {second_weight, 9'd8 - second_weight};
      shift_q[2] <= 4'd5 - 4'(first_shift) + (is_explicit_q ? 4'(log2_denominator_q) + 4'(&used_q) : 4'd3);
      offset_q[2] <= (is_explicit_q ? offsets << first_shift << !(&used_q) : '0) + 14'd1;
      distance_q <= gpm_distance(line_q, {column_q, 2'b00} << halves[0], y_q << halves[1]);
      per_column_q <= 12'(line_q.per_column) << 1 << halves[0];
      word_q[2] <= word_of(size_q, halved, c_idx_q, column_q, y_q);
    end
    is_gpm_later_q <= {is_gpm_later_q[2], is_gpm_q};
    weights_later_q[3] <= weights_later_q[2];
    for (int stage = 3; stage <= 5; stage++) shift_q[stage] <= shift_q[stage-1];
    for (int stage = 3; stage <= 6; stage++) offset_q[stage] <= offset_q[stage-1];
    for (int stage = 3; stage <= Stages; stage++) word_q[stage] <= word_q[stage-1];
  end

  // diffMv of PROF, from halves of its exact value. Halves of a step go toward 0.
  function automatic logic [5:0] prof_motion(logic signed [17:0] exact);
    logic signed [17:0] rounded = (exact + 18'sd63 + $signed(18'(exact[17]))) >>> 7;
    return rounded > 31 ? 6'd31 : rounded < -31 ? -6'd31 : 6'(rounded);
  endfunction

  for (genvar x = 0; x < 4; x++) begin : gen_column
    logic [1:0][1:0][5:0] motion_q;
    logic signed [11:0] eighths_q;
    logic [1:0][8:0] blend_weights_q;

    always_ff @(posedge clk_i) begin
      if (valid_q[1]) begin
        for (int axis = 0; axis < 2; axis++) begin
          motion_q[0][axis] <= is_bdof_q[1] ? 6'($signed(flow_q[axis])) : prof_motion(prof_q[0][x][axis]);
          motion_q[1][axis] <= is_bdof_q[1] ? -6'($signed(flow_q[axis])) : prof_motion(prof_q[1][x][axis]);
        end
      end
      if (valid_q[2]) begin
        eighths_q <= (distance_q + 12'sd36 + (x % 2 == 1 ? per_column_q : 12'sd0) +
            (x >= 2 ? per_column_q <<< 1 : 12'sd0)) >>> 3;
      end
      if (valid_q[3]) begin
        logic [8:0] first;
        first = eighths_q[11] ? 9'd0 : eighths_q[10:3] != '0 ? 9'd8 : 9'(eighths_q);
        blend_weights_q <= is_gpm_later_q[3] ? {9'd8 - first, first} : weights_later_q[3];
      end
    end

    hw266_inter_blend #(
        .SampleBits(SampleBits)
    ) u_blend (
        .clk_i,
        .loads_i(valid_q[6:2]),
        .white_i(~({SampleBits{1'b1}} << slice_i.bit_depth)),
        .samples_i({row_q[2].samples[1][x], row_q[2].samples[0][x]}),
        .gradients_i({
          row_q[2].gradients_v[1][x], row_q[2].gradients_h[1][x], row_q[2].gradients_v[0][x], row_q[2].gradients_h[0][x]
        }),
        .motion_i(motion_q),
        .is_bdof_i(is_bdof_q[3]),
        .weights_i(blend_weights_q),
        .shift_i(shift_q[5]),
        .offset_i(offset_q[6]),
        .sample_o(samples_o[x])
    );
  end

  assign write_o = valid_q[Stages];
  assign ends_area_o = ends_area_q[Stages];
  assign word_o = word_q[Stages];

  logic unused_bits;
  assign unused_bits = ^{slice_i, reference_i, unit_i};

`ifndef SYNTHESIS
  hw266_reset_check #(8 + Stages) u_reset_check (clk_i, rst_ni, {has_room_q, strip_q, index_q, valid_q});
`endif
endmodule
