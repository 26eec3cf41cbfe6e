using Phalanx.Files.Input;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Mqtt.Transport;

namespace Phalanx.Mqtt.Tests;

public sealed class UsageTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly WatchedBroker _broker = new();

    public void Dispose()
    {
        _broker.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("kind = 'worst-case'\nbound = 1")]
    [InlineData("kind = 'link'\nsignal = [1, 0]")]
    [InlineData("kind = 'dropout'")]
    [InlineData("kind = 'delay'\nsteps = 2")]
    public void AnAttackThatCannotBeStagedIsRefusedByBothAtItsLine(string attack)
    {
        string text = $"{Carts.Text}[[attack]]\n{attack}\n";
        foreach (string command in new[] { "agent --id 1", "plant" })
        {
            Assert.Matches($@"carts\.toml:{Carts.Text.Count('\n') + 2}:8: .* cannot be staged over MQTT", Refusal(command, text));
        }
    }

    [Theory]
    [InlineData("agent --id 5", "--id: there is no follower 5")]
    [InlineData("agent --id 0", "--id: there is no follower 0")]
    [InlineData("agent", "--id")]
    [InlineData("agent --id 1 --wait 0", "--wait: this must be a finite number above 0")]
    [InlineData("agent --id 1 --expiry NaN", "--expiry: this must be")]
    [InlineData("agent --id 1 --prefix a/#", "--prefix: 'a/#' cannot start a topic")]
    [InlineData("agent --id 1 --prefix a/+/b", "cannot start a topic")]
    [InlineData("agent --id 1 --prefix $SYS", "cannot start a topic")]
    [InlineData("agent --id 1 --checkpoint FILE", "this is not a checkpoint")]
    [InlineData("agent --id 1 --checkpoint FILE/inside.json", "cannot write a checkpoint here")]
    [InlineData("agent --id 1 --checkpoint FILE --no-checkpoint", "not both")]
    [InlineData("agent --id 1 --ca-file FILE", "holds no certificate")]
    [InlineData("agent --id 1 --certificate FILE", "must be a certificate in PEM format")]
    [InlineData("agent --id 1 --key FILE", "a key needs its certificate")]
    [InlineData("agent --id 1 --username a --password-file FILE", "the password alone, on one line")]
    [InlineData("agent --id 1 --fence 1,2,3", "one each for x and v")]
    [InlineData("agent --id 1 --fence 1,far", "--fence: give one bound above 0")]
    [InlineData("agent --id 1 --fence 0", "--fence: give one bound above 0")]
    [InlineData("team", "disarm")]
    [InlineData("plant --listen 0", "not both")]
    [InlineData("plant --speed -1", "--speed: this must be")]
    [InlineData("plant --speed 1e-300", "more than a day")]
    public void ABadOptionIsNamed(string command, string expected)
    {
        Assert.Contains(expected, Refusal(command, Carts.Text));
        Assert.Equal(Carts.Text, File.ReadAllText(_folder["carts.toml"]));
    }

    [Theory]
    [InlineData("localhost:1884", false, "localhost:1884")]
    [InlineData("localhost", true, "localhost:8883")]
    [InlineData("[::1]:9", false, "[::1]:9")]
    [InlineData("[::1]", false, "[::1]:1883")]
    public void ABrokersAddressIsRead(string text, bool usesTls, string expected) =>
        Assert.Equal(expected, Endpoint.OfBroker(text, usesTls).ToString());

    [Theory]
    [InlineData("")]
    [InlineData("1883")]
    [InlineData("localhost:")]
    [InlineData("localhost:0")]
    [InlineData("localhost:65536")]
    [InlineData("mqtt://localhost:1883")]
    public void AMalformedAddressIsRefused(string text) =>
        Assert.StartsWith("--broker:", Assert.Throws<InputException>(() => Endpoint.OfBroker(text, usesTls: false)).Message);

    [Fact]
    public void OtherCommandsStartWithoutMqtt()
    {
        // In a copy of the tool without these assemblies, loading one would be an error.
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory, "*.dll"))
        {
            if (!Path.GetFileName(file).Contains("mqtt", StringComparison.OrdinalIgnoreCase))
            {
                File.Copy(file, _folder[Path.GetFileName(file)]);
            }
        }

        File.Copy(Child.Beside("Phalanx.Cli.runtimeconfig.json"), _folder["Phalanx.Cli.runtimeconfig.json"]);
        using Child run = new(Child.DotnetHost, _folder.Path, ["Phalanx.Cli.dll", "new", "made.toml"]);
        run.Exits();
    }

    private string Refusal(string command, string scenario)
    {
        string file = _folder.Write("carts.toml", scenario);
        string[] words = [.. command.Split(' ').Select(word => word.Replace("FILE", file))];
        string[] output = words[0] == "plant" ? ["--out", _folder["out"]] : [];
        return Invoked.Run(2, [words[0], file, "--broker", _broker.Address, "--timeout", "1", .. output, .. words[1..]]);
    }
}
