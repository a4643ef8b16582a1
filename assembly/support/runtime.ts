// The compiler exports whatever its runtime file does, so the allocator lies one import away.
import "./heap";
