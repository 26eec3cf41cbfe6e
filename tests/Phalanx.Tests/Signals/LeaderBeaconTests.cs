using Phalanx.Control;

namespace Phalanx.Tests.Signals;

public sealed class LeaderBeaconTests
{
    [Theory]
    [InlineData(0, 1, 0.01, "model.states")]
    [InlineData(2, -1, 0.01, "model.inputs")]
    [InlineData(2, 1, 0, "time.step")]
    public void ABadSettingIsNamed(int states, int inputs, double period, string key) =>
        Assert.Equal(key, Assert.Throws<SettingException>(() => new LeaderBeacon(states, inputs, period)).Key);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AStateOfTheWrongSizeIsRefused(int size) =>
        Assert.Throws<ArgumentException>("state", () => new LeaderBeacon(2, 1, 0.01).Announce(0, new double[size]));
}
