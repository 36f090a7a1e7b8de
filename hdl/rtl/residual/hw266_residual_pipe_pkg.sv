// What passes between the stages of `residual`.
package hw266_residual_pipe_pkg;

  localparam int unsigned Lanes = 4;  // values that move side by side
  localparam int unsigned Taps = 8;  // inputs that a lane weighs in one cycle
  localparam int unsigned CoefficientBits = 16;

  // Coefficients and weights are in two's complement.
  typedef logic [CoefficientBits-1:0] coefficient_t;
  typedef coefficient_t [Lanes-1:0] quad_t;
  typedef coefficient_t [Taps-1:0] operands_t;
  typedef logic [Lanes-1:0][Taps-1:0][7:0] weights_t;

  // trType, and a basis that changes nothing, so that all blocks take one path and stay in order.
  typedef enum logic [1:0] {
    Dct2,
    Dst7,
    Dct8,
    Identity
  } basis_e;

  localparam logic [3:0] IdentityShift = 4'd6;  // its weight is 64
  localparam logic [3:0] InnerShift = 4'd7;  // after the LFNST, and after the vertical transform

  // The fields of a command that only the output needs.
  typedef struct packed {
    logic [1:0] c_idx;
    logic [1:0] joint_mode;
    logic       joint_negative;
  } label_t;

  // A block as the separable transforms see it. One that is 1 wide has become one that is 1 high.
  typedef struct packed {
    logic [2:0] log2_width;
    logic [2:0] log2_height;
    logic [4:0] last_column;  // of the corner outside which all coefficients are zero
    logic [4:0] last_row;
    basis_e     horizontal;
    basis_e     vertical;
    logic [3:0] final_shift;
    label_t     label;
  } block_t;

  // The coefficients from (x, y) to (x + 3, y), or if `transposed` from (y, x) to (y, x + 3).
  typedef struct packed {
    block_t     block;
    logic [5:0] x;           // a multiple of 4
    logic [4:0] y;
    logic       transposed;
    logic       last;        // of the block
    quad_t      values;
  } part_t;

  typedef struct packed {
    logic       enable;
    logic [1:0] set_idx;
    logic       kernel;
    logic       transposed;
    logic       fills_8x8;   // 48 outputs, not 16
    logic       takes_16;    // inputs, not 8
  } lfnst_t;

  // The most that scaling shifts to the left: qP / 6 less bdShift, in transform skip at 16 bits.
  localparam int unsigned ScalingHeadroom = 8;

  typedef struct packed {
    logic [6:0] level_scale;
    logic [4:0] shift;        // bdShift - qP / 6 + ScalingHeadroom
    logic       use_matrix;
    logic [4:0] matrix_id;
    logic [7:0] matrix_dc;
    logic [2:0] log2_width;   // as in the command
    logic [2:0] log2_height;
  } scaling_t;

  // Four levels on their way to scaling. For a matrix to load, `part` holds its row `y`.
  typedef struct packed {
    hw266_residual_pkg::op_e op;
    scaling_t                scaling;
    lfnst_t                  lfnst;
    part_t                   part;
  } item_t;

  // Where four outputs of a separable transform belong: from 4 * `group` on, in the column or row `line`.
  typedef struct packed {
    block_t     block;
    logic [5:0] line;
    logic [3:0] group;
    logic       ends_line;
    logic       in_last_line;
  } place_t;

  function automatic logic [1:0] log2_matrix_size(logic [4:0] matrix_id);
    return matrix_id < 5'd2 ? 2'd1 : matrix_id < 5'd8 ? 2'd2 : 2'd3;
  endfunction

  // The index of the last group of 4 in a side.
  function automatic logic [3:0] last_group_of(logic [2:0] log2_size);
    return 4'(~(6'h3f << log2_size) >> 2);
  endfunction

endpackage
