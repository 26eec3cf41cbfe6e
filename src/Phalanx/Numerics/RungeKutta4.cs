namespace Phalanx.Numerics;

/// <summary>The right-hand side of ẋ = F(t, x).</summary>
internal interface IVectorField
{
    void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate);
}

/// <summary>The classical fourth-order Runge-Kutta method.</summary>
internal sealed class RungeKutta4(int size)
{
    private readonly double[] _rate = new double[size];
    private readonly double[] _sum = new double[size];
    private readonly double[] _stage = new double[size];

    /// <summary>Moves the state from one time to another in equal substeps.</summary>
    public void Advance(IVectorField field, double from, double to, int substeps, Span<double> state)
    {
        double step = (to - from) / substeps;
        for (int k = 0; k < substeps; k++)
        {
            double start = from + (k * step);
            field.Evaluate(start, state, _sum);
            _sum.CopyTo(_rate, 0);
            Stage(field, start + (step / 2), state, step / 2, 2);
            Stage(field, start + (step / 2), state, step / 2, 2);
            Stage(field, k == substeps - 1 ? to : from + ((k + 1) * step), state, step, 1);
            Dense.AddScaled(state, step / 6, _sum);
        }
    }

    private void Stage(IVectorField field, double time, ReadOnlySpan<double> state, double reach, double weight)
    {
        for (int i = 0; i < size; i++)
        {
            _stage[i] = state[i] + (reach * _rate[i]);
        }

        field.Evaluate(time, _stage, _rate);
        Dense.AddScaled(_sum, weight, _rate);
    }
}
