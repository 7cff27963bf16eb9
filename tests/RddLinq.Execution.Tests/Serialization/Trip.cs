using System.Buffers;
using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tests.Serialization;

/// <summary>Sends rows through the codec and back.</summary>
internal static class Trip
{
    public static T[] Rows<T>(T[] rows, CodecPolicy? policy = null)
    {
        policy ??= new ByNamePolicy();
        var result = new T[rows.Length];
        RowCodec.Decode<T>(Encode(rows, policy), result, policy);
        return result;
    }

    public static T Of<T>(T row, CodecPolicy? policy = null) => Rows([row], policy)[0];

    public static T Spilled<T>(T row, KeptTypes? kept = null) => Of(row, new SpillPolicy(kept ?? KeptTypes.None));

    public static byte[] Encode<T>(T[] rows, CodecPolicy policy)
    {
        var bytes = new ArrayBufferWriter<byte>();
        RowCodec.Encode<T>(rows, bytes, policy);
        return bytes.WrittenSpan.ToArray();
    }
}
