#pragma once

#include <Eigen/Core>
#include <complex>
#include <optional>
#include <vector>

// Matrices and vectors are Eigen's. The work that grows with the cube of their size goes through Armadillo to
// OpenBLAS, which picks its instructions for the processor at run time.
namespace starling::designer {

using Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using ComplexMatrix = Eigen::MatrixXcd;

/// Aᵀ·A.
Matrix gram(const Matrix& a);
Matrix product(const Matrix& a, const Matrix& b);
ComplexMatrix product(const ComplexMatrix& a, const ComplexMatrix& b);

/// These give nothing for a singular matrix.
std::optional<ComplexMatrix> inverse(const ComplexMatrix& a);
std::optional<Matrix> solve(const Matrix& a, const Matrix& b);
/// The upper triangular R with RᵀR = A.
std::optional<Matrix> cholesky(const Matrix& a);

/// One step of Arnoldi's method: makes column `k` of `basis` orthonormal to the columns before it, and
/// adds the coefficients to column k − 1 of `hessenberg`. False when nothing is left of the column.
bool orthonormalize(Matrix& basis, Index k, Matrix& hessenberg);

/// Every eigenvalue, of A or of the pencil A − λB, where some may be infinite. Throws NotConverged.
std::vector<std::complex<double>> eigenvalues(const Matrix& a);
std::vector<std::complex<double>> eigenvalues(const Matrix& a, const Matrix& b);
/// Those of the symmetric tridiagonal matrix with this diagonal and these entries beside it, ascending.
std::vector<double> tridiagonal_eigenvalues(const std::vector<double>& diagonal,
                                            const std::vector<double>& beside);
/// The spectral radius of a matrix with no negative entry.
double perron_root(const Matrix& a);

}  // namespace starling::designer
