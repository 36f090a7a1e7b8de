// Decodes each command, and walks over its levels or factors at one beat a cycle.
// It adds the zeros outside the corner that BDPCM and the LFNST need.
module hw266_residual_scan
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
  import hw266_residual_tables_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic  levels_valid_i,
    output logic  levels_ready_o,
    input  quad_t levels_i,

    input  logic     factors_valid_i,
    output logic     factors_ready_o,
    input  factors_t factors_i,

    output logic  item_valid_o,
    input  logic  item_ready_i,
    output item_t item_o
);
  localparam logic signed [7:0] DiagonalMode = 8'sd34;

  // {qP / 6, qP % 6} as a table, because a divider would be slow.
  function automatic logic [7:0] split_qp(logic [6:0] qp);
    logic [7:0] parts = '0;
    for (int value = 0; value < 128; value++) begin
      if (qp == 7'(value)) parts = {5'(value / 6), 3'(value % 6)};
    end
    return parts;
  endfunction

  logic transforms, is_column, is_line;
  assign transforms = cmd_i.op == OpTransform;
  assign is_column = cmd_i.log2_width == 3'd0;
  assign is_line = is_column || cmd_i.log2_height == 3'd0;

  scaling_t scaling;

  always_comb begin
    automatic logic dependent = transforms && cmd_i.dep_quant;
    automatic logic [3:0] log2_area = 4'(cmd_i.log2_width) + 4'(cmd_i.log2_height);
    // A block whose area is not a power of four needs a factor of root two.
    automatic logic odd_area = transforms && log2_area[0];
    automatic logic [4:0] bd_shift = cmd_i.bit_depth + 5'(log2_area[3:1]) + 5'(odd_area) + 5'(dependent) - 5'd5;
    automatic logic [7:0] qp = split_qp(cmd_i.qp[6:0] + 7'(dependent));
    scaling.level_scale = LevelScale[odd_area][qp[2:0]];
    scaling.shift = (transforms ? bd_shift : 5'd10) + 5'(ScalingHeadroom) - qp[7:3];
    scaling.use_matrix = cmd_i.use_matrix;
    scaling.matrix_id = cmd_i.matrix_id;
    scaling.matrix_dc = cmd_i.matrix_dc;
    scaling.log2_width = cmd_i.log2_width;
    scaling.log2_height = cmd_i.log2_height;
  end

  lfnst_t lfnst;

  always_comb begin
    lfnst.enable = cmd_i.lfnst_idx != 2'd0;
    lfnst.set_idx = lfnst_set(cmd_i.lfnst_mode);
    lfnst.kernel = cmd_i.lfnst_idx[1];
    lfnst.transposed = cmd_i.lfnst_mode > DiagonalMode;
    lfnst.fills_8x8 = cmd_i.log2_width >= 3'd3 && cmd_i.log2_height >= 3'd3;
    lfnst.takes_16 = cmd_i.log2_width != cmd_i.log2_height || cmd_i.log2_width > 3'd3;
  end

  // The corner that is sent, and the region to walk over.
  logic [4:0] last_sent_column, last_sent_row, last_column, last_row;
  assign last_sent_column = 5'(cmd_i.columns - 6'd1);
  assign last_sent_row = 5'(cmd_i.rows - 6'd1);

  always_comb begin
    {last_column, last_row} = lfnst.enable ? {5'd3, 5'd3} : {last_sent_column, last_sent_row};
    case (cmd_i.op)
      OpBdpcmHorizontal: last_column = ~(5'h1f << cmd_i.log2_width);
      OpBdpcmVertical: last_row = ~(5'h1f << cmd_i.log2_height);
      OpLoadMatrix: {last_column, last_row} = {5'd0, ~(5'h1f << log2_matrix_size(cmd_i.matrix_id))};
      default: ;
    endcase
  end

  block_t block;

  always_comb begin
    {block.log2_width, block.log2_height} = {cmd_i.log2_width, cmd_i.log2_height};
    {block.last_column, block.last_row} = lfnst.enable && lfnst.fills_8x8 ? {5'd7, 5'd7} : {last_column, last_row};
    block.horizontal = transforms ? basis_e'(cmd_i.tr_type_hor) : Identity;
    block.vertical = transforms && !is_line ? basis_e'(cmd_i.tr_type_ver) : Identity;
    block.final_shift = transforms ? 4'(5'd20 - cmd_i.bit_depth) + 4'(is_line) : IdentityShift;
    block.label = '{c_idx: cmd_i.c_idx, joint_mode: cmd_i.joint_mode, joint_negative: cmd_i.joint_negative};
    // A column has the raster order of a row.
    if (is_column) begin
      {block.log2_width, block.log2_height} = {cmd_i.log2_height, cmd_i.log2_width};
      {block.last_column, block.last_row} = {last_row, last_column};
      block.horizontal = basis_e'(cmd_i.tr_type_ver);
    end
  end

  // The command under way.
  logic busy_q, transposed_q;
  op_e op_q;
  scaling_t scaling_q;
  lfnst_t lfnst_q;
  block_t block_q;
  logic [2:0] group_q, last_group_q, last_sent_group_q;
  logic [4:0] y_q, last_y_q, last_sent_y_q;
  logic in_sent_columns_q, in_sent_rows_q;

  logic loads, is_sent, has_room, steps, ends_row, ends_block;
  assign loads = op_q == OpLoadMatrix;
  assign is_sent = in_sent_columns_q && in_sent_rows_q;
  assign has_room = !item_valid_o || item_ready_i;
  assign steps = busy_q && has_room && (loads ? factors_valid_i : !is_sent || levels_valid_i);
  assign ends_row = group_q == last_group_q;
  assign ends_block = ends_row && y_q == last_y_q;

  assign levels_ready_o = busy_q && has_room && !loads && is_sent;
  assign factors_ready_o = busy_q && has_room && loads;
  assign cmd_ready_o = !busy_q || (steps && ends_block);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      busy_q <= 1'b0;
      item_valid_o <= 1'b0;
    end else begin
      if (cmd_ready_o) busy_q <= cmd_valid_i;
      if (has_room) item_valid_o <= steps;
    end
  end

  always_ff @(posedge clk_i) begin
    if (cmd_valid_i && cmd_ready_o) begin
      {op_q, scaling_q, lfnst_q, block_q, transposed_q} <= {cmd_i.op, scaling, lfnst, block, is_column};
      {last_group_q, last_y_q} <= {last_column[4:2], last_row};
      {last_sent_group_q, last_sent_y_q} <= {last_sent_column[4:2], last_sent_row};
      {group_q, y_q} <= '0;
      {in_sent_columns_q, in_sent_rows_q} <= '1;
    end else if (steps) begin
      group_q <= ends_row ? '0 : group_q + 1'b1;
      y_q <= y_q + 5'(ends_row);
      in_sent_columns_q <= ends_row || (in_sent_columns_q && group_q != last_sent_group_q);
      if (ends_row && y_q == last_sent_y_q) in_sent_rows_q <= 1'b0;
    end

    if (steps) begin
      item_o.op <= op_q;
      item_o.scaling <= scaling_q;
      item_o.lfnst <= lfnst_q;
      item_o.part <= '{
          block: block_q,
          x: {1'b0, group_q, 2'b00},
          y: y_q,
          transposed: transposed_q,
          last: ends_block,
          values: loads ? factors_i.factors : is_sent ? levels_i : '0
      };
    end
  end

  logic unused_bits;
  assign unused_bits = ^{cmd_i.qp[7], cmd_i.reserved};
endmodule
