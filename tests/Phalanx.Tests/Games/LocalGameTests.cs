using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Tests.Games;

public class LocalGameTests
{
    private static readonly double[] Chi = [0.8, -1.1], G = [0.3, 1, 2, -0.5], D = [1, 0.4];

    private static readonly CostOptions Cost = new()
    {
        Q = Weight.Full([2, 0.5], [0.5, 1]),
        Kappa1 = 3,
        Kappa2 = 0.5,
        R = Weight.Diagonal(0.5, 2),
        Gamma = 2,
        T = Weight.Full([2, 0.3, 0], [0.3, 1, 0.2], [0, 0.2, 3]),
    };

    [Fact]
    public void TheStateCostHasBothPowers()
    {
        StateCost cost = new(Cost, 2);
        Assert.Equal(18 + 12 + 16 + (3 * Math.Pow(5, 1.3)) + (0.5 * Math.Pow(5, 2.7)), cost.At([3, 4]), 1e-10);
        Assert.Equal(0, cost.At([0, 0]));
    }

    [Fact]
    public void ThePolicyMinimisesTheHamiltonian()
    {
        (LocalGame game, Policy policy) = Create();
        double utility = game.PlayDefender(policy, Chi, G, new double[2]);
        double[] best = game.Command.ToArray(), gradient = game.Gradient.ToArray();
        double Utility(double[] u) => (0.5 * Saturation.EffortOfCommand(u[0], 1)) + (2 * Saturation.EffortOfCommand(u[1], 3));
        double Hamiltonian(double[] u) => Utility(u) + Dense.Dot(gradient, [Dense.Dot(u, G), Dense.Dot(u, G.AsSpan(2))]);

        Assert.Equal(Utility(best), utility, 1e-10);
        SeededRandom random = new(0, "rivals");
        for (int k = 0; k < 200; k++)
        {
            Assert.True(Hamiltonian(best) < Hamiltonian([.. best.Select(u => u + random.Uniform(-0.002, 0.002))]));
        }
    }

    [Fact]
    public void TheAdversaryMaximisesTheHamiltonian()
    {
        (LocalGame game, _) = Create();
        double[] gradient = [1.5, -0.7], exposure = new double[4], rate = new double[2], direction = new double[2];
        game.Adversary.Exposure(G, D, exposure);
        double charge = LocalGame.PlayAdversary(gradient, exposure, rate);

        // ϖ = T⁻¹Bᵀ∇V/(2γ²) with B = [d g], worked with MathNet.
        var b = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays<double>([1, 0.3, 1], [0.4, 2, -0.5]);
        var t = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays<double>([2, 0.3, 0], [0.3, 1, 0.2], [0, 0.2, 3]);
        var along = b.TransposeThisAndMultiply(MathNet.Numerics.LinearAlgebra.CreateVector.Dense(gradient));
        var worst = t.Solve(along) / 8;
        Assert.Equal(4 * (worst * (t * worst)), charge, 1e-12);
        Assert.Equal((b * worst).ToArray(), rate, (x, y) => Math.Abs(x - y) < 1e-12);
        game.Adversary.InjectionDirection([along[0]], [along[1], along[2]], direction);
        Assert.Equal([8 * worst[1], 8 * worst[2]], direction, (x, y) => Math.Abs(x - y) < 1e-12);
    }

    [Fact]
    public void TheLocalGainIsTheSlopeOfTheCommand()
    {
        (LocalGame game, Policy policy) = Create();
        policy.Gain[1] = 0.7;
        double[] gain = new double[4];
        game.LocalGain(policy, G, gain);
        for (int j = 0; j < 2; j++)
        {
            game.PlayDefender(policy, j == 0 ? [1e-7, 0] : [0, 1e-7], G, new double[2]);
            Assert.Equal(-game.Command[0] / 1e-7, gain[j], 1e-6);
            Assert.Equal(-game.Command[1] / 1e-7, gain[2 + j], 1e-6);
        }
    }

    private static (LocalGame, Policy) Create()
    {
        LocalGame game = new(Cost, new CriticOptions().CreateBasis(2, anchored: true), [new(-1, 1), new(-3, 3)], disturbances: 1);
        Policy policy = game.NewPolicy();
        new[] { 1.0, 0.4, 0.6 }.CopyTo(policy.Weights, 0);
        return (game, policy);
    }
}
