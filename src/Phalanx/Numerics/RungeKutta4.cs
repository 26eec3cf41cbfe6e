namespace Phalanx.Numerics;

/// <summary>The right-hand side of ẋ = F(t, x).</summary>
internal interface IVectorField
{
    void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate);
}

/// <summary>The classical fourth-order Runge-Kutta method.</summary>
internal sealed class RungeKutta4(int size)
{
    private readonly double[] _first = new double[size];
    private readonly double[] _second = new double[size];
    private readonly double[] _third = new double[size];
    private readonly double[] _fourth = new double[size];
    private readonly double[] _stage = new double[size];

    /// <summary>Moves the state from one time to another in equal substeps.</summary>
    public void Advance(IVectorField field, double from, double to, int substeps, Span<double> state)
    {
        double step = (to - from) / substeps;
        for (int k = 0; k < substeps; k++)
        {
            double start = from + (k * step);
            field.Evaluate(start, state, _first);
            Stage(field, start + (step / 2), state, step / 2, _first, _second);
            Stage(field, start + (step / 2), state, step / 2, _second, _third);
            Stage(field, k == substeps - 1 ? to : from + ((k + 1) * step), state, step, _third, _fourth);
            for (int i = 0; i < state.Length; i++)
            {
                state[i] += step / 6 * (_first[i] + (2 * (_second[i] + _third[i])) + _fourth[i]);
            }
        }
    }

    private void Stage(IVectorField field, double time, ReadOnlySpan<double> state, double reach, double[] slope, double[] rate)
    {
        Span<double> stage = _stage;
        for (int i = 0; i < stage.Length; i++)
        {
            stage[i] = state[i] + (reach * slope[i]);
        }

        field.Evaluate(time, stage, rate);
    }
}
