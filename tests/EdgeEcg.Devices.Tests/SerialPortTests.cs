using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Tests.Streams;

namespace EdgeEcg.Devices.Tests;

public sealed class HackEegPortTests() : SerialPortTests(FrontEndKind.Hackeeg);

public sealed class CytonPortTests() : SerialPortTests(FrontEndKind.Cyton);

/// <summary>System.IO.Ports on a real pseudo-terminal, by the wall clock, so a busy machine may add faults.</summary>
public abstract class SerialPortTests(FrontEndKind kind) : IDisposable
{
    private readonly PseudoTerminal _terminal = new();
    private readonly Random _random = new(1);
    private volatile Func<byte[], byte[]> _spoil = bytes => bytes;
    private volatile bool _current;

    public void Dispose()
    {
        _terminal.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Split_frames_garbage_silent_unplugging_and_replugging_are_all_lived_through()
    {
        using var frontEnd = Open();
        frontEnd.Start(Token);
        var stream = new LiveStream(frontEnd);
        void Names(string fault) => stream.Until(() => stream.Read is [.., var last] && last.Fault == fault);
        void Streams()
        {
            var from = stream.Read.Count;
            stream.Until(() => stream.Read.Skip(from).Count(one => one.Frame.MissingChannels.IsEmpty) > 200);
        }

        Names("no-device");

        var held = Array.Empty<byte>();
        _spoil = bytes =>
        {
            byte[] all = [.. held, .. bytes];
            var cut = _random.Next(2) == 0 ? _random.Next(all.Length) : all.Length;
            held = all[cut..];
            return all[..cut];
        };
        Plug();
        Streams();

        // A starved machine can make the link let go of the port for a moment.
        WaitUntil(() => _current == (kind == FrontEndKind.Hackeeg));
        WaitUntil(() => Record.Exception(() => Open().Dispose()) is FrontEndException { Code: "device-busy" });

        _spoil = _ => [.. Enumerable.Range(0, 50).Select(_ => (byte)_random.Next(256))];
        stream.Until(() => stream.Read[^1].Fault is "garbled-frames" or "no-answer");
        _spoil = bytes => bytes;
        Streams();

        _spoil = _ => [];
        stream.Until(() => stream.Read[^1].Fault is "no-samples" or "no-answer");
        _terminal.Unplug();
        Names("no-device");
        _spoil = bytes => bytes;
        Plug();
        Streams();

        Assert.All(stream.Read.Where(one => one.Frame.MissingChannels.IsEmpty), one =>
            Assert.Equal(one.Frame[0] + 7000, one.Frame[7], 1.0));
    }

    [Fact]
    public void No_current_flows_for_an_implant()
    {
        Plug();
        using var frontEnd = Open(implant: true);
        var stream = LiveStream.Of(frontEnd, 0);

        stream.Until(() => stream.Read.Count(one => one.Frame.MissingChannels == ChannelSet.None) > 100);

        Assert.False(_current);
    }

    [Fact]
    public void Stopping_leaves_no_current_on()
    {
        Plug();
        using (var frontEnd = Open())
        {
            var stream = LiveStream.Of(frontEnd, 0);
            stream.Until(() => stream.Read.Any(one => one.Frame.MissingChannels.IsEmpty));
        }

        WaitUntil(() => !_current);
    }

    private LiveFrontEnd Open(bool implant = false) =>
        LiveFrontEnd.Open(new() { Kind = kind, Port = _terminal.Port, Implant = implant });

    private void Plug()
    {
        IEmulatedFirmware firmware = kind == FrontEndKind.Cyton
            ? new EmulatedCyton(LiveStream.Clockwork(), Exact)
            : new EmulatedHackEeg(LiveStream.Clockwork(), Exact);
        _terminal.Plug((nowS, heard) =>
        {
            firmware.Receive(heard);
            var sent = firmware.RunUntil(nowS);
            _current = firmware.DrivesLeadOffCurrent;
            return _spoil(sent);
        });
    }
}
