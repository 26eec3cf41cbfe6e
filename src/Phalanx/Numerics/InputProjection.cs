namespace Phalanx.Numerics;

/// <summary>Finds the input c for which gc is nearest a given rate, with each state measured against a size of its own.</summary>
internal sealed class InputProjection(int states, int inputs)
{
    private readonly Cholesky _cholesky = new(inputs);
    private readonly double[] _transposed = new double[states * inputs];
    private readonly double[] _normal = new double[inputs * inputs];

    /// <summary>Computes the transpose of (gᵀWg)⁻¹gᵀW, with W = diag(1/size²).</summary>
    public void Update(ReadOnlySpan<double> g, ReadOnlySpan<double> size)
    {
        _normal.AsSpan().Clear();
        for (int i = 0; i < states; i++)
        {
            double weight = 1 / (size[i] * size[i]);
            for (int l = 0; l < inputs; l++)
            {
                double entry = _transposed[(i * inputs) + l] = weight * g[(i * inputs) + l];
                for (int other = 0; other <= l; other++)
                {
                    _normal[(l * inputs) + other] += entry * g[(i * inputs) + other];
                }
            }
        }

        Dense.AddToDiagonal(_normal, inputs, 1e-300);
        if (!_cholesky.Factor(_normal, inputs, jitter: 1e-9))
        {
            _transposed.AsSpan().Clear();
            return;
        }

        for (int i = 0; i < states; i++)
        {
            if (Dense.MaxAbs(g.Slice(i * inputs, inputs)) > 0)
            {
                _cholesky.Solve(_transposed.AsSpan(i * inputs, inputs));
            }
        }
    }

    public void Apply(ReadOnlySpan<double> rate, Span<double> input) => Dense.TransposedProduct(input, _transposed, rate);

    /// <summary>The variance of one input, given that of each rate.</summary>
    public double Variance(int input, ReadOnlySpan<double> variances)
    {
        double sum = 0;
        for (int i = 0; i < states; i++)
        {
            sum += _transposed[(i * inputs) + input] * _transposed[(i * inputs) + input] * variances[i];
        }

        return sum;
    }
}
