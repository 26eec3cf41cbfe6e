namespace Phalanx.Numerics;

/// <summary>
/// Solves AᵀX + XA - XSX + Q = 0 for a symmetric S of any sign, without allocating: the matrix sign function of the
/// balanced Hamiltonian gives the stable subspace, and the same method applied to the residual refines the answer.
/// </summary>
internal sealed class RiccatiSolver(int size)
{
    private readonly int _twice = 2 * size;
    private readonly double[] _hamiltonian = new double[4 * size * size];
    private readonly double[] _work = new double[4 * size * size];
    private readonly double[] _balance = new double[size];
    private readonly double[] _closedLoop = new double[size * size];
    private readonly double[] _residual = new double[size * size];
    private readonly double[] _correction = new double[size * size];
    private readonly Lu _lu = new(2 * size);
    private readonly Cholesky _cholesky = new(size);

    /// <summary>Finds the stabilising, positive semidefinite X; false if there is none.</summary>
    public bool TrySolve(ReadOnlySpan<double> a, ReadOnlySpan<double> s, ReadOnlySpan<double> q, Span<double> x)
    {
        if (!TryStableSubspace(a, s, q, x))
        {
            return false;
        }

        // X + Δ solves the equation when Δ solves it for A - SX, with the residual in place of Q.
        double error = Residual(a, s, q, x);
        for (int pass = 0; pass < 3 && error > 1e-14 && TryStableSubspace(_closedLoop, s, _residual, _correction); pass++)
        {
            Dense.AddScaled(x, 1, _correction);
            error = Residual(a, s, q, x);
        }

        return error < 1e-7 && IsStable(_closedLoop) && _cholesky.IsSemidefinite(x, size, 1e-6);
    }

    /// <summary>Fills in A - SX and the residual, and returns the residual's size relative to its terms.</summary>
    private double Residual(ReadOnlySpan<double> a, ReadOnlySpan<double> s, ReadOnlySpan<double> q, ReadOnlySpan<double> x)
    {
        Dense.Multiply(_closedLoop, s, x, size, size);
        Dense.Multiply(_residual, x, _closedLoop, size, size);
        Dense.Multiply(_correction, x, a, size, size);
        double terms = Dense.Norm(_residual) + Dense.Norm(_correction) + Dense.Norm(q);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                int at = (i * size) + j;
                _closedLoop[at] = a[at] - _closedLoop[at];
                _residual[at] = q[at] + _correction[at] + _correction[(j * size) + i] - _residual[at];
            }
        }

        Dense.Symmetrize(_residual, size);
        return terms == 0 ? 0 : Dense.Norm(_residual) / terms;
    }

    /// <summary>A is stable exactly when sign(A) = -I, and the first block of sign(diag(A, -Aᵀ)) is sign(A).</summary>
    private bool IsStable(ReadOnlySpan<double> a)
    {
        Array.Clear(_residual);
        Assemble(a, _residual, _residual);
        if (!TrySign())
        {
            return false;
        }

        double trace = 0;
        for (int i = 0; i < size; i++)
        {
            trace += _hamiltonian[(i * _twice) + i];
        }

        return trace < 0.5 - size;
    }

    private bool TryStableSubspace(ReadOnlySpan<double> a, ReadOnlySpan<double> s, ReadOnlySpan<double> q, Span<double> x)
    {
        Assemble(a, s, q);
        Balance();
        if (!TrySign())
        {
            return false;
        }

        // (sign H + I) [I; X] = 0.
        Dense.AddToDiagonal(_hamiltonian, _twice, 1);
        for (int i = 0; i < _twice; i++)
        {
            _hamiltonian.AsSpan((i * _twice) + size, size).CopyTo(_work.AsSpan(i * _twice));
            Dense.SetScaled(_work.AsSpan((i * _twice) + size, size), -1, _hamiltonian.AsSpan(i * _twice));
        }

        if (!Householder.Solve(_work, _twice, size))
        {
            return false;
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                x[(i * size) + j] = _work[(i * _twice) + size + j] / (_balance[i] * _balance[j]);
            }
        }

        Dense.Symmetrize(x, size);
        return true;
    }

    /// <summary>H = [A, -S; -Q, -Aᵀ].</summary>
    private void Assemble(ReadOnlySpan<double> a, ReadOnlySpan<double> s, ReadOnlySpan<double> q)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                _hamiltonian[(i * _twice) + j] = a[(i * size) + j];
                _hamiltonian[(i * _twice) + size + j] = -s[(i * size) + j];
                _hamiltonian[((size + i) * _twice) + j] = -q[(i * size) + j];
                _hamiltonian[((size + i) * _twice) + size + j] = -a[(j * size) + i];
            }
        }
    }

    /// <summary>Rescales each state by a power of two, and its costate inversely, until rows and columns weigh alike.</summary>
    private void Balance()
    {
        Span<double> h = _hamiltonian;
        Array.Fill(_balance, 1);
        for (bool changed = true; changed;)
        {
            changed = false;
            for (int i = 0; i < size; i++)
            {
                double column = 0, row = 0;
                for (int k = 0; k < _twice; k++)
                {
                    column += k == i ? 0 : Math.Abs(h[(k * _twice) + i]);
                    row += k == i ? 0 : Math.Abs(h[(i * _twice) + k]);
                }

                double ratio = row / column;
                if (ratio is not ((> 0 and < 0.04) or (> 25 and < double.PositiveInfinity)))
                {
                    continue;
                }

                double factor = Math.ScaleB(1, (int)Math.Round(Math.Log2(ratio) / 4));
                if (Math.Abs(Math.Log2(_balance[i] * factor)) > 100)
                {
                    continue;
                }

                for (int k = 0; k < _twice; k++)
                {
                    h[(k * _twice) + i] *= factor;
                    h[(i * _twice) + k] /= factor;
                    h[(k * _twice) + size + i] /= factor;
                    h[((size + i) * _twice) + k] *= factor;
                }

                _balance[i] *= factor;
                changed = true;
            }
        }
    }

    /// <summary>Newton's iteration Z ← (cZ + (cZ)⁻¹)/2, with c from the determinant. It fails on imaginary eigenvalues.</summary>
    private bool TrySign()
    {
        double previous = double.PositiveInfinity;
        for (int iteration = 0; iteration < 50; iteration++)
        {
            if (!_lu.Factor(_hamiltonian))
            {
                return false;
            }

            _lu.Invert(_work);
            double c = Math.Exp(-_lu.LogDeterminant() / _twice);
            double moved = 0, total = 0;
            for (int k = 0; k < _work.Length; k++)
            {
                double next = ((c * _hamiltonian[k]) + (_work[k] / c)) / 2;
                moved += Math.Abs(next - _hamiltonian[k]);
                total += Math.Abs(next);
                _hamiltonian[k] = next;
            }

            double change = moved / total;
            if (change < 1e-13 || (change < 1e-6 && change >= previous))
            {
                return true;
            }

            previous = change;
        }

        return false;
    }
}
