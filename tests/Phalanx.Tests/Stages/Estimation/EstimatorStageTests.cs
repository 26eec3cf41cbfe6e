using Phalanx.Models;
using Phalanx.Signals;
using Phalanx.Stages.Estimation;

namespace Phalanx.Tests.Stages.Estimation;

public class EstimatorStageTests
{
    private readonly Command _command = new(2, 1);

    [Fact]
    public void WithoutAModelTheRatesAreDifferencesLessTheOffsetAndTheInput()
    {
        Estimator estimator = new(Cart.Setup);
        Design design = Cart.Design(ModelUse.None);
        _command.Input[0] = 4;
        estimator.Update(new(0, [1, 2], Cart.G) { Offset = [0.5, 0] }, _command, design);
        Belief belief = estimator.Update(new(1, [1.02, 2.05], Cart.G) { Offset = [0.505, 0] }, _command, design);

        Assert.Equal([0.515, 2.05], belief.Relative.State.ToArray(), Near);
        Assert.Equal([0, 4], belief.Relative.Input.ToArray());
        Assert.Equal([1.5, 1], belief.Relative.Drift.ToArray(), Near);
    }

    [Fact]
    public void ALostMeasurementLeavesTheBeliefAndIsSaid()
    {
        Estimator estimator = new(Cart.Setup);
        Design design = Cart.Design(ModelUse.None);
        estimator.Update(new(0, [1, 2], Cart.G), _command, design);
        Belief belief = estimator.Update(new(1, [double.NaN, 3], Cart.G), _command, design);

        Assert.Equal((1, false), (belief.Step, belief.Measured.IsCurrent));
        Assert.Equal([1, 2], belief.State.ToArray());
        Assert.Contains("not finite", Assert.Single(estimator.Complete(new() { Id = 1, Weights = [], Gain = [] }).Notes));
    }

    [Fact]
    public void TheFilterFindsASteadyPush()
    {
        Design design = Cart.Design();
        ModelEstimator estimator = new(Cart.Setup, new(), design);
        _command.Input[0] = 1;
        for (int step = 0; step <= 200; step++)
        {
            // The input of 1 and a push of 0.5.
            double time = step * Cart.Period;
            estimator.Update(new(step, [0.75 * time * time, 1.5 * time], Cart.G), _command, design);
        }

        Assert.Equal(0.5, estimator.Belief.Filtered.Disturbance[0], 1e-6);
        Assert.Equal([0, 0.5], estimator.Belief.Residual.Value.ToArray(), Near);
    }

    private static bool Near(double a, double b) => Math.Abs(a - b) < 1e-9;
}
