#include "designer/numerics/dense_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <armadillo>

#include "designer/numerics/not_converged.hpp"

namespace starling::designer {
namespace {

template <class Number>
using Dense = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;

/// Shares the matrix's memory.
template <class Number>
arma::Mat<Number> view(const Dense<Number>& a) {
  return {const_cast<Number*>(a.data()), static_cast<arma::uword>(a.rows()),
          static_cast<arma::uword>(a.cols()),
          /*copy_aux_mem=*/false, /*strict=*/true};
}

template <class Number>
Dense<Number> copy(const arma::Mat<Number>& a) {
  return Dense<Number>::Map(a.memptr(), a.n_rows, a.n_cols);
}

[[noreturn]] void fail_eigenvalues() {
  throw NotConverged("LAPACK's eigenvalue iteration did not converge");
}

}  // namespace

Matrix gram(const Matrix& a) {
  const arma::mat same = view(a);  // Armadillo halves the work when both factors are one object
  return copy<double>(same.t() * same);
}

Matrix product(const Matrix& a, const Matrix& b) {
  return copy<double>(view(a) * view(b));
}

ComplexMatrix product(const ComplexMatrix& a, const ComplexMatrix& b) {
  return copy<arma::cx_double>(view(a) * view(b));
}

std::optional<ComplexMatrix> inverse(const ComplexMatrix& a) {
  arma::cx_mat result;
  if (!arma::inv(result, view(a)) || !result.is_finite()) return std::nullopt;
  return copy(result);
}

std::optional<Matrix> solve(const Matrix& a, const Matrix& b) {
  using namespace arma::solve_opts;
  arma::mat result;
  if (!arma::solve(result, view(a), view(b), fast + no_approx) || !result.is_finite()) return std::nullopt;
  return copy(result);
}

std::optional<Matrix> cholesky(const Matrix& a) {
  arma::mat result;
  if (!arma::chol(result, view(a)) || !result.is_finite()) return std::nullopt;
  return copy(result);
}

bool orthonormalize(Matrix& basis, Index k, Matrix& hessenberg) {
  const arma::mat earlier(basis.data(), basis.rows(), k, /*copy_aux_mem=*/false, /*strict=*/true);
  arma::vec column(basis.col(k).data(), basis.rows(), /*copy_aux_mem=*/false, /*strict=*/true);
  double length = std::sqrt(arma::dot(column, column));
  // Classical Gram-Schmidt, repeated when it cancelled much (Daniel, Gragg, Kaufman and Stewart's test).
  for (int pass = 0; pass < 2; ++pass) {
    const arma::vec along = earlier.t() * column;
    column -= earlier * along;
    hessenberg.col(k - 1).head(k) += Vector::Map(along.memptr(), k);
    const double before = std::exchange(length, std::sqrt(arma::dot(column, column)));
    if (length > 0.7 * before) break;
  }
  hessenberg(k, k - 1) = length;
  if (!(length > 1e-11)) return false;
  column /= length;
  return true;
}

std::vector<std::complex<double>> eigenvalues(const Matrix& a) {
  const arma::mat matrix = view(a);
  if (matrix.is_symmetric(1e-13)) {
    arma::vec values;
    if (!arma::eig_sym(values, matrix)) fail_eigenvalues();
    return {values.begin(), values.end()};
  }
  arma::cx_vec values;
  if (!arma::eig_gen(values, matrix)) fail_eigenvalues();
  return {values.begin(), values.end()};
}

std::vector<std::complex<double>> eigenvalues(const Matrix& a, const Matrix& b) {
  arma::cx_vec values;
  if (!arma::eig_pair(values, view(a), view(b))) fail_eigenvalues();
  return {values.begin(), values.end()};
}

std::vector<double> tridiagonal_eigenvalues(const std::vector<double>& diagonal,
                                            const std::vector<double>& beside) {
  const Index size = std::ssize(diagonal);
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
  solver.computeFromTridiagonal(Vector::Map(diagonal.data(), size), Vector::Map(beside.data(), size - 1),
                                Eigen::EigenvaluesOnly);
  if (solver.info() != Eigen::Success) fail_eigenvalues();
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

double perron_root(const Matrix& a) {
  // For a positive x the root lies between the least and the greatest (Ax)ᵢ/xᵢ (Collatz and Wielandt).
  Vector x = Vector::Ones(a.rows());
  for (Index step = 0; step < 20 + 4 * a.rows() && x.minCoeff() > 1e-200; ++step) {
    const Vector image = a * x, ratios = image.cwiseQuotient(x);
    const double greatest = ratios.maxCoeff();
    if (greatest - ratios.minCoeff() <= 1e-12 * greatest) return greatest;
    x = image / greatest;
  }
  double root = 0;
  for (const std::complex<double> value : eigenvalues(a)) root = std::max(root, std::abs(value));
  return root;
}

}  // namespace starling::designer
