using Phalanx.Analysis;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

internal static class NetworkCertificate
{
    public static Certificate Of(Formation formation)
    {
        Certifier certifier = new();
        return certifier.Certify(Simulator.Run(formation, certifier.Observe)).Team.Single(claim => claim.Key == "network");
    }
}
