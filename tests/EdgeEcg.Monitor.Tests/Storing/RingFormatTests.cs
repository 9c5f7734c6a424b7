using System.Runtime.Intrinsics;
using System.Security.Cryptography;
using EdgeEcg.Monitor.Storing.Ring;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Tests.Storing;

public class RingFormatTests
{
    // A prediction that rounds otherwise would turn a stored ring into noise, and its checksum would still hold.
    [Fact]
    public void Every_machine_and_version_packs_a_block_into_the_same_bytes()
    {
        var random = new Random(5);
        var frames = Enumerable.Range(0, 5000).Select(i => new Frame(
            (Vector256<float>.Indices * Math.Abs((i % 400) - 200)) + Vector256.Create((float)random.Next(40)))
            .With(new ChannelSet((byte)(i / 100 % 7 == 3 ? i / 100 : 0)), Frame.Missing)).ToArray();
        using var bytes = new MemoryStream();

        RingCodec.Encode(Montage.TwelveLead, frames, bytes);

        Assert.Equal("93F3EA39019F4690", Convert.ToHexString(SHA256.HashData(bytes.ToArray()))[..16]);
        Assert.Equal(frames, RingCodec.Decode(bytes.ToArray())!.Value.Frames);
    }
}
