using MathNet.Numerics.LinearAlgebra;
using Phalanx.Numerics;

namespace Phalanx.Tests.Numerics;

public class NearestPointTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ItAgreesWithATrialOfEverySetOfConstraints(bool isDegenerate)
    {
        NearestPoint solver = new(4, 9);
        int feasible = 0, infeasible = 0;
        for (int seed = 0; seed < 1500; seed++)
        {
            // Small whole numbers give repeated, opposed, dependent and zero rows, and many constraints through one point.
            SeededRandom random = new(seed, "nearest point");
            double Draw() => isDegenerate ? Math.Round(random.Uniform(-1.5, 1.5)) : random.Normal();
            double[] Draws(int count) => [.. Enumerable.Range(0, count).Select(_ => Draw())];
            int variables = 1 + (seed % 4), count = 1 + (seed % 9);
            double[][] normals = [.. Enumerable.Range(0, count).Select(_ => Draws(variables))];
            double[] bounds = Draws(count), x = Draws(variables);
            double[]? expected = ByEnumeration(normals, bounds, x);

            solver.Reset(variables);
            foreach ((double[] normal, double bound) in normals.Zip(bounds))
            {
                double scale = Math.Pow(2, Math.Round(random.Uniform(-20, 20)));
                solver.Require([.. normal.Select(entry => scale * entry)], scale * bound);
            }

            Assert.True(solver.Solve(x) == (expected is not null), $"Seed {seed}");
            Assert.All(expected?.Zip(x) ?? [], pair => Assert.Equal(pair.First, pair.Second, 1e-8 * (1 + Dense.MaxAbs(expected))));
            feasible += expected is null ? 0 : 1;
            infeasible += expected is null ? 1 : 0;
        }

        Assert.True(feasible > 400 && infeasible > 400, $"{feasible} and {infeasible}");
    }

    /// <summary>
    /// The answer is the projection onto some of the planes, so it is the nearest such projection that meets all constraints.
    /// </summary>
    private static double[]? ByEnumeration(double[][] normals, double[] bounds, double[] point)
    {
        Vector<double> start = CreateVector.Dense(point);
        Vector<double> Projection(int[] rows)
        {
            Matrix<double> a = CreateMatrix.DenseOfRowArrays(rows.Select(row => normals[row]));
            return start + (a.PseudoInverse() * (CreateVector.DenseOfEnumerable(rows.Select(row => bounds[row])) - (a * start)));
        }

        return Enumerable.Range(0, 1 << bounds.Length)
            .Where(set => int.PopCount(set) <= point.Length)
            .Select(set => set == 0 ? start : Projection([.. Enumerable.Range(0, bounds.Length).Where(row => ((set >> row) & 1) == 1)]))
            .Where(x => x.InfinityNorm() < 1e8 && normals.Zip(bounds).All(row => Dense.Dot(row.First, x.ToArray()) >= row.Second - 1e-9))
            .MinBy(x => (x - start).L2Norm())?.ToArray();
    }
}
